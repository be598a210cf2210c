@#include "growth.inc"
draws = 0.05*[sin(1:8)' cos(1:8)'];

stoch_simul(order=1, irf=0, noprint);
start = 1.05*oo_.dr.ys;
found.first = simult_(M_, options_, start, oo_.dr, draws, 1);
found.response = irf(M_, options_, oo_.dr, [0.1; -0.2], 6, 0, 1, 1);
changed = oo_.dr;
changed.ghu = 2*changed.ghu;
found.changed = simult_(M_, options_, start, changed, draws, 1);

stoch_simul(order=2, irf=0, noprint);
found.second = simult_(M_, options_, start, oo_.dr, draws, 2);
found.first_of_second = simult_(M_, options_, start, oo_.dr, draws, 1);
pruned = options_;
pruned.pruning = 1;
found.second_pruned = simult_(M_, pruned, start, oo_.dr, draws, 2);

stoch_simul(order=3, irf=0, noprint, nomoments);
found.third = simult_(M_, options_, start, oo_.dr, draws, 3);
stoch_simul(order=3, irf=0, noprint, nomoments, pruning);
found.third_pruned = simult_(M_, options_, start, oo_.dr, draws, 3);
oo_.found = found;
