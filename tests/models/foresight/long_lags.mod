// Long lags from histval, and paths that the file edits.
var c k y z;
varexo e g;
parameters alpha beta delta;
alpha = 0.3; beta = 0.95; delta = 0.1;
model;
1/c = beta/c(+1)*(alpha*exp(e(+1))*y(+1)/k + 1 - delta);
y = exp(z)*k(-1)^alpha;
k = y - c - g*steady_state(y) + (1-delta)*k(-1);
z = 0.6*z(-1) + 0.2*z(-3) + e + 0.5*e(-2) + 0.01*log(c(+2)/c);
end;
initval; k = 2; c = 1; y = 1.2; g = 0.1; end;
steady(tolf=1e-12);
histval; k(0) = 1.5; z(0) = 0.02; z(-2) = -0.05; e(-1) = 0.04; end;
perfect_foresight_setup(periods=25);
oo_.exo_simul(4:6, 2) = 0.2;
oo_.endo_simul(1, end) = 0.95;
perfect_foresight_solver(tolf=1e-12);
