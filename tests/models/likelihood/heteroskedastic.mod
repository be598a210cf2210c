@#include "inflation.inc"
shocks; var e_g = 0.3; var e_u = 0.1; var e_r = 0.2; end;
estimated_params; rho_g, 0.9, 0, 1; stderr e_r, 0.6; end;
heteroskedastic_shocks;
var e_r; periods 1:6, 20; scales 3, 0;
var e_r; periods 30:35; values 0.1;
var e_g; periods 70:80; values 2;
end;
estimation(datafile=waves, heteroskedastic_filter, mode_compute=0, mh_replic=0, plot_priors=0) y;
estimation(datafile=waves, first_obs=4, nobs=72) y;
