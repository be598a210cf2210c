// A growth model in levels.
var g;
parameters alpha beta delta gbar;
trend_var(growth_factor=g) A;
var(deflator=A) c y;
var(deflator=A) k;
varexo e;
alpha = 0.33; beta = 0.99; delta = 0.025; gbar = 1.005;
model;
log(g) = log(gbar) + e;
y = k(-1)^alpha*A^(1 - alpha);
k = y - c + (1 - delta)*k(-1);
1/c = beta/c(+1)*(alpha*y(+1)/k + 1 - delta);
end;
initval; g = gbar; k = 23; y = 2.8; c = 2.1; end;
shocks; var e; stderr 0.01; end;
steady(tolf=1e-12);
stoch_simul(order=1, irf=8, noprint, nograph);
