var x z w;
varexo e;
varexo_det d f;

model;
x = 0.5*x(+1) + z*exp(d) + 0.1*w(+1)^2 + f;
z = 0.5*z(-1) + 0.1*x(-1) + e + d*z(-1) + 0.2*d;
w = exp(x) - 1 + d^2 + f*e;
end;

shocks;
var e = 0.01;
var d; periods 1:3; values 0.1;
end;

stoch_simul(order=2, irf=0, noprint);
