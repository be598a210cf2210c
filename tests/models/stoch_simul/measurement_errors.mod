@#include "growth.inc"
varobs y c;
shocks;
  var y; stderr 0.02;
  var c; stderr 0.01;
end;
stoch_simul(order=1, irf=0, conditional_variance_decomposition=[1:2]) y a c;
