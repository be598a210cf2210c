// No lags, so no initial column; the lower bound is a kink.
var x p r;
varexo d;
model;
x = x(+1) - (r - p(+1) - d);
p = 0.99*p(+1) + 0.05*x;
r = max(0, d + 1.5*p);
end;
initval; d = 0.01; r = 0.01; end;
shocks; var d; periods 1:5; values -0.01; end;
simul(periods=10, tolf=1e-12);
