@#include "growth.inc"
stoch_simul(order=1, irf=0, ar=2, hp_filter=1600, spectral_density, filtered_theoretical_moments_grid=128) c y;
