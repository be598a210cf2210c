@#include "inflation.inc"
shocks; var e_g = 0.3; var e_u = 0.1; var e_r = 0.2; end;
estimated_params; rho_g, 0.9, 0, 1; stderr e_r, 0.6; end;
filter_initial_state; g(0) = 2*rho_g; g(-1) = -1; p(0) = 1.5; r(0) = 0.3; u(0) = 0; end;
estimation(datafile=waves, mode_compute=0, mh_replic=0, plot_priors=0) y;
