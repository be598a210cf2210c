// A growth model with a tax, a long lag, a long lead and a lagged shock.
var c k y average;
varexo a e;
varexo_det tax;
parameters alpha beta delta;
alpha = 0.3;
beta = 0.96;
delta = 0.1;

model;
[name='Euler']
1/c = beta/c(+1)*((1-tax)*alpha*y(+1)/k + 1 - delta);
y = a*exp(e + 0.5*e(-2))*k(-1)^alpha;
c + k = y + (1-delta)*k(-1);
average = (y(-3) + y(+2))/2;
end;
