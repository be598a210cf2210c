@#include "economy.inc"
shocks; var dy; stderr 0.2; var p_obs; stderr 0.1; corr dy, p_obs = 0.3; end;
observation_trends; p_obs (0.01); end;
estimated_params; kappa, 0.1; end;
estimation(datafile=gaps, first_obs=6, mode_compute=0, mh_replic=0, smoother, filter_step_ahead=[1 3],
           filter_covariance, filter_decomposition, smoothed_state_uncertainty, forecast=4) y p_obs dy;
