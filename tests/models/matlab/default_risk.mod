// Helpers called from steady_state_model find a default threshold and integrate over the defaulters.
var omega spread loss;
varexo e;
parameters sigma mu target rho omega_bar;
sigma = 0.28; mu = 0.12; target = 0.0075; rho = 0.8;

model;
  log(omega/omega_bar) = rho * log(omega(-1)/omega_bar) + e;
  loss = mu * normcdf((log(omega) - sigma^2/2)/sigma);
  spread = 0.5 * spread(+1) + loss + normcdf(log(omega), -sigma^2/2, sigma);
end;

steady_state_model;
  [omega_bar, share] = default_threshold(sigma, target);
  omega = omega_bar;
  loss = mu * share;
  spread = 2 * (loss + target);
end;

shocks;
  var e; stderr 0.02;
end;
steady;
stoch_simul(order=2, irf=6);
