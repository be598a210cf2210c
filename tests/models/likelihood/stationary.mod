// The filter's options in turn. Each stays set until another line changes it.
@#include "inflation.inc"
shocks; var e_g = 0.3; var e_u = 0.1; var e_r = 0.2; corr e_g, e_r = 0.3; var e_u, e_r = 0.02; end;
estimated_params; rho_g, 0.9, 0, 1; stderr e_r, 0.6; stderr e_u; phi; end;
estimated_params_init(use_calibration); end;
estimation(datafile=waves, mode_compute=0, mh_replic=0, plot_priors=0) y;
estimation(datafile=waves, first_obs=3, nobs=70, presample=4) y;
estimation(datafile=waves, kalman_algo=2) y;
estimation(datafile=waves, kalman_algo=1, lik_init=2, presample=0) y;
estimation(datafile=waves, lik_init=5) y;
estimation(datafile=waves_with_gaps, first_obs=1, lik_init=1) y;
shocks; var y = 0.1; var p = 0.05; corr y, p = 0.4; end;
estimation(datafile=waves_with_gaps) y;
estimation(datafile=waves_with_gaps, kalman_algo=2) y;
estimation(datafile=waves, kalman_algo=0, lik_init=4) y;
observation_trends; y (slope*rho_g); end;
estimation(datafile=waves, lik_init=1, first_obs=5) y;
y_mean = 0; p_mean = 0;
estimation(datafile=waves, prefilter=1) y;
