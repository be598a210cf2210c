// Every built-in function, and the kinks of abs, sign, max and min.
var x f1 f2 f3 f4 f5 f6;
varexo e;
parameters p;
p = 2;
model;
x = 0.15 + 0.5*x(-1) + e;
f1 = exp(x(+1)) + log(x) + LN(2*x) + log10(x) + sqrt(x) + cbrt(x);
f2 = sin(x) + cos(x) + tan(x) + asin(x) + acos(x/2) + atan(x);
f3 = normcdf(x) + normcdf(x, 1, 2) + normpdf(x) + normpdf(x, -1, 3) + erf(x);
f4 = abs(-x)*x + sign(x)*x + max(x, 0.1) + min(x^2, 1) + (x > 0)*x + (x <= 0) + (x != 1) + (x == 1);
f5 = max(e, 2*e) + 10*min(e, 3*e) + abs(e) + sign(e);
f6 = (2*e)^p + 2^-x + -x^2 + 1d-1*x;
end;
initval; x = 0.3; end;
shocks; var e; stderr 0.01; end;
steady;
stoch_simul(order=3, irf=0, noprint, nomoments);
