@#include "growth.inc"
stoch_simul(order=1, irf=0, noprint, ar=2, qz_criterium=1.000001);
other = M_;
other.params(1) = 0.4;
[dr, found.info, other, results] = resol(0, other, options_, oo_);
found.ghx = dr.ghx;
found.ys = results.dr.ys;
found.untouched = [M_.params; oo_.dr.ys];
[found.steady, found.params, found.steady_info] = steady_(other, options_, oo_);
found.evaluated = evaluate_steady_state(oo_.steady_state, other, options_, oo_, true);
[found.A, found.B] = kalman_transition_matrix(dr, (1:M_.endo_nbr)', M_.nstatic + (1:M_.nspred)', M_.exo_nbr);
[found.resolved, found.impact] = dynare_resolve(other, options_, oo_);
found.variance = lyapunov_symm(found.A, found.B*M_.Sigma_e*found.B', 1e-10, 1 + 1e-6, 1e-15);
[found.stable_part, basis] = lyapunov_symm([1 0; 0.2 0.5], [1 0; 0 2], 1e-10, 1 + 1e-6, 1e-15);
found.basis = abs(basis);
[found.gamma, found.stationary] = th_autocovariances(dr, varlist_indices({'k'; 'y'}, M_.endo_names), other, options_, 0);
ordering = set_state_space(struct(), M_, options_);
found.order_var = ordering.order_var;
found.mean = get_mean('c', 'y');

other.params(4) = 1.2;
[dr, found.explosive] = resol(0, other, options_, oo_);
found.explosive = found.explosive(1);

[found.static, jacobian] = solutions.static(1.1*oo_.dr.ys, [0.1 0.2], M_.params);
found.static_jacobian = jacobian(1:3, :);
dated = [1.1*oo_.dr.ys; oo_.dr.ys; 0.9*oo_.dr.ys];
dated = dated(find(M_.lead_lag_incidence'));
[found.dynamic, found.jacobian, hessian] = feval([M_.fname '.dynamic'], dated, [0 0; 0.1 0.2], M_.params, oo_.dr.ys, 2);
found.hessian = full(hessian);

series = [cumsum(sin(1:12).^3)' (1:12)'.^1.5];
[found.trend, found.cycle] = sample_hp_filter(series, 100);
found.autocovariance = sample_autocovariance(series(:, 1), 3);
found.unvech = dyn_unvech(dyn_vech(found.variance));
set_shock_stderr_value('u', 0.5);
found.covariance = M_.Sigma_e;
found.deviation = get_shock_stderr_by_name('e');
oo_.found = found;

// Dynare generates second derivatives only for a file that needs them.
stoch_simul(order=2, irf=0, noprint);

options_.noprint = 0;
dyntable(options_, 'A TABLE', {'name'; 'first'; 'second'}, {'x'; 'longer'}, [1 -200.5; 3 NaN], 10, 4, 3);
