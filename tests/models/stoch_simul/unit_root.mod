// The price level has a unit root; inflation and the gap between two prices do not.
var p inflation wage gap;
varexo e u;
model;
  p = p(-1) + inflation;
  inflation = 0.6*inflation(-1) + 0.2*inflation(+1) + 0.1*inflation(-1)^2 + e;
  wage = 0.7*wage(-1) + 0.3*p + u;
  gap = wage - p;
end;
shocks;
  var e; stderr 0.1;
  var u; stderr 0.2;
end;
stoch_simul(order=1, irf=0, hp_filter=100);
options_.hp_filter = 0;
stoch_simul(order=1, irf=5, conditional_variance_decomposition=3);
