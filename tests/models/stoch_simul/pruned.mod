@#include "growth.inc"
stoch_simul(order=3, pruning, irf=0, ar=2, contemporaneous_correlation) c y k;
