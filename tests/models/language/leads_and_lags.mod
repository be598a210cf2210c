// Every kind of auxiliary variable, at second order, where the treatment of expectations shows.
var y c k w d q;
varexo e u;
parameters a b;
a = 0.5; b = 0.3;
model;
y = a*y(-3) + e(-2) + u(+1) + 0.1*e;
c = b*exp(0.1*c(+3) + y(+1))*k(-1) + a*k(+2)*y + (y(+2) + y)^2 + k(+2)/(2 + y);
k = 0.1*EXPECTATION(-1)(y(+1)) + 0*w(-1) + (q(+1) - q(+1)) + u;
w = diff(y) + diff(log(1 + k)) + diff(diff(y(-1)));
d = STEADY_STATE(q)*y + diff(y(+1));
q = exp(u(+2))*(1 + y(-1)) + EXPECTATION(-2)(y*k);
end;
initval; q = 1; end;
shocks; var e; stderr 0.1; var u; stderr 0.2; end;
steady;
stoch_simul(order=2, irf=0, noprint);
stoch_simul(order=1, irf=8, noprint, nograph);
