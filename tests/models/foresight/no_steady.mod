// End conditions that are no steady states.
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
endval; c = 0.9; y = 1.3; g = 0.12; end;
simul(periods=15, tolf=1e-12);
