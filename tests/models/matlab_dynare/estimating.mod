// The likelihood from MATLAB code, with a joint prior in estimating_prior_restrictions.m.
var y x; varexo e u; parameters rho b;
rho = 0.5; b = 0.3;
model;
y = b*y(+1) + x + u;
x = rho*x(-1) + e;
end;
shocks; var e; stderr 0.8; var u; stderr 0.4; end;
varobs y;
estimated_params;
rho, 0.6, 0.1, 0.9, beta_pdf, 0.5, 0.1;
b, normal_pdf, 0.4, 0.1;
stderr e, inv_gamma_pdf, 1, 2;
end;

observed.y = sin((1:30)'.^2);
save('-v6', 'series.mat', '-struct', 'observed');
estimation(datafile='series.mat', first_obs=3, mode_compute=0, plot_priors=0, smoother) y;
oo_.found.rows = [oo_.dr.restrict_var_list(:); oo_.dr.restrict_columns(:); bayestopt_.mf0(:); bayestopt_.mf1(:)];

[start, ~, ~, lb, ub] = set_prior(estim_params_, M_, options_);
oo_.found.start = [start, lb, ub];
oo_.found.calibrated = get_all_parameters(estim_params_, M_);
moved = set_all_parameters([2; 0.7; 0.2], estim_params_, M_);
oo_.found.moved = [moved.params; moved.Sigma_e(:); M_.params];

[ds, dsinfo, theta, hh, M, options, oo, estimated, priors, bounds] = dynare_estimation_init({'y'}, M_.fname, [], M_, options_, oo_, estim_params_, bayestopt_);
oo_.found.posterior = dsge_likelihood([2; 0.7; 0.2], ds, dsinfo, options, M, estimated, priors, bounds, oo);
[~, info, flag] = dsge_likelihood([2; 0.7; 1.5], ds, dsinfo, options, M, estimated, priors, bounds, oo);
oo_.found.failure = [info(1), flag];
oo_.found.prior = evaluate_prior('prior mean', M_, estim_params_, oo_, options_, bayestopt_);
options_.prior_restrictions.status = 0;
oo_.found.likelihood = evaluate_likelihood([2; 0.7; 0.2], M_, estim_params_, oo_, options_, bayestopt_);

oo_.found.sobol = [qmc_sequence(2, int64(0), 0, 5), qmc_sequence(2, int64(3), 1, 6)];
draws = sqrt(floor((1:60)'.^1.1/2));
oo_.found.bandwidth = mh_optimal_bandwidth(draws, 60, 0, 'gaussian');
oo_.found.grid = kernel_density_estimate(draws, 16, 60, 0.3, 'gaussian');
