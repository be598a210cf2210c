// A growth model with elastic labour, shared by the files that test MATLAB steady states.
var y c k n z;
varexo e;
parameters alpha beta delta psi rho phi;

model;
  1/c = beta/c(+1) * (alpha*y(+1)/k + 1 - delta);
  psi * n^phi * c = (1 - alpha) * y/n;
  y = exp(z) * k(-1)^alpha * n^(1 - alpha);
  k = y - c + (1 - delta) * k(-1);
  z = rho * z(-1) + e;
end;

shocks;
  var e; stderr 0.01;
end;
