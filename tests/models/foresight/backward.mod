// No leads, so no terminal column; the guess of zero is no use to a stacked search.
var k n;
varexo s;
model;
n = 1.02*n(-1);
log(k) = log(0.9*k(-1) + s*k(-1)^0.3*n^0.7);
end;
initval; s = 0.2; end;
histval; k(0) = 1; n(0) = 1; end;
shocks; var s; periods 4:6; values 0.3; end;
options_.solve_tolf = 1e-12;
simul(periods=12, tolf=1e-12);
