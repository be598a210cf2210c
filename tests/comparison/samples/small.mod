// Dynare 5.3 made small_results.mat from this file: see make_sample.m.
var y c k;
varexo e u;
parameters rho weight;
rho = 0.8;
weight = 0.002;
model;
y = rho*y(-1) - 0.1*y(-2) + e;
c = 1 + 0.5*c(+1) + weight*y + u;
log(k) = 0.9*log(k(-1)) + 0.1*y;
end;
steady_state_model; y = 0; c = 2; k = 1; end;
shocks; var e; stderr 0.1; var u; stderr 0.2; end;
steady;
stoch_simul(order=1, irf=5, ar=1, nograph);
