// Hours are one third, and the weight on leisure follows from that.
var c k n y z;
varexo e;
parameters alpha beta delta psi;
alpha = 0.3;
beta = 0.96;
delta = 0.1;

model;
1/c = beta/c(+1)*(alpha*y(+1)/k + 1 - delta);
[name='hours']
psi*c/(1-n) = (1-alpha)*y/n;
y = exp(z)*k(-1)^alpha*n^(1-alpha);
c + k = y + (1-delta)*k(-1);
z = 0.9*z(-2) + e;
end;

steady_state_model;
n = 1/3;
rental = 1/beta - 1 + delta;
[k, y] = capital_and_output(rental, alpha, n);
c = y - delta*k;
psi = (1-alpha)*y/n*(1-n)/c;
z = 0;
end;

resid;
steady;
