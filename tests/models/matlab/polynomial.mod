// The steady state comes from roots, a linear system and a search, with the last guess kept between calls.
@#include "growth.inc"
alpha = 0.3; beta = 0.985; delta = 0.03; rho = 0.7; phi = 1; psi = 6;
steady;
set_param_value('psi', 7);
stoch_simul(order=1, irf=6);
