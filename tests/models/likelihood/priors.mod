// Every prior shape, in every role.
@#include "inflation.inc"
shocks; var e_g = 0.3; var e_u = 0.1; var e_r = 0.2; end;
estimated_params;
rho_g, beta_pdf, 0.5, 0.2;
corr e_g, e_u, 0.1, beta_pdf, 0, 0.3, -1, 1;
phi, 1.4, 1, 2, normal_pdf, 1.5, 0.1, , , 0.4;
stderr y, inv_gamma_pdf, 0.5, inf;
stderr e_u, inv_gamma2_pdf, 0.5, 2;
stderr e_g, inv_gamma1_pdf, 0.5, 2, 0.1;
stderr p, gamma_pdf, 0.5, 0.2, 0.1;
corr y, p, 0.3, uniform_pdf, , , -1, 1;
kappa, uniform_pdf, 0.2, 0.1;
p_mean, gamma_pdf, 0.5, 1;
rho_u, beta_pdf, 0.1, 0.2;
smoothing, inv_gamma2_pdf, 0.4, inf;
y_mean, weibull_pdf, 1, 0.3;
end;
estimation(datafile=waves, mode_compute=0, mh_replic=0, plot_priors=0) y;
estimated_params_init; y_mean, 1.2; stderr e_g, 0.7; corr y, p, -0.4; end;
estimation(datafile=waves, mode_compute=0, mh_replic=0, plot_priors=0) y;
