// A growth model whose technology has two lags. The files that include it keep what they find in oo_.found.
var y c k a;
varexo e u;
parameters alpha beta delta rho;
alpha = 0.3;
beta = 0.98;
delta = 0.1;
rho = 0.8;

model;
  y = a*exp(u)*k(-1)^alpha;
  k = y - c + (1-delta)*k(-1);
  1/c = beta/c(+1)*(alpha*y(+1)/k + 1 - delta);
  log(a) = rho*log(a(-1)) + 0.05*log(a(-2)) + e;
end;

steady_state_model;
  a = 1;
  k = (alpha/(1/beta - 1 + delta))^(1/(1-alpha));
  y = k^alpha;
  c = y - delta*k;
end;

shocks;
  var e; stderr 0.02;
  var u; stderr 0.01;
  corr e, u = 0.3;
end;
