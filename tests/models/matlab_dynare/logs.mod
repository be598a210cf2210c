@#include "growth.inc"
stoch_simul(order=1, irf=0, noprint, loglinear);
shocks; var e; stderr 0.03; end;
found.logged = oo_.steady_state;
found.path = simult_(M_, options_, oo_.dr.ys, oo_.dr, [0.1 0; 0 0.1; 0 0], 1);
steady;
found.levels = oo_.steady_state;
oo_.found = found;
