// Without lags, a simulation has no column for the initial values.
var p;
varexo e;
model;
  p = 0.5*p(+1) + 1 + e;
end;
shocks; var e = 1; end;
stoch_simul(order=1, irf=0, noprint);
oo_.found.path = simult_(M_, options_, oo_.dr.ys, oo_.dr, [1; 2; 3], 1);
