// The steady-state file calibrates psi, and solves for capital with fsolve.
@#include "growth.inc"
alpha = 0.33; beta = 0.99; delta = 0.025; rho = 0.9; phi = 1.5;
steady;
stoch_simul(order=2, irf=6);
