// A growth model with correlated shocks, a second lag and a lagged shock.
var y c k a b;
varexo e u z;
parameters alpha beta delta;
alpha = 0.3;
beta = 0.98;
delta = 0.1;

model;
  y = a*k(-1)^alpha;
  k = y - c + (1-delta)*k(-1);
  1/c = beta/c(+1)*(alpha*y(+1)/k + 1 - delta)*b;
  log(a) = 0.83*log(a(-1)) + 0.07*log(a(-2)) + e + 0.1*u(-1);
  log(b) = 0.47*log(b(-1)) + u + z;
end;

steady_state_model;
  a = 1;
  b = 1;
  k = (alpha/(1/beta - 1 + delta))^(1/(1-alpha));
  y = k^alpha;
  c = y - delta*k;
end;

shocks;
  var e; stderr 0.01;
  var u; stderr 0.014;
  var z; stderr 0.003;
  corr e, u = 0.3;
end;
