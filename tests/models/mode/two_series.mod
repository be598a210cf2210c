// Every kind of estimated quantity, with a posterior that has one peak.
var y x z;
varexo e u;
parameters rho mu b;
rho = 0.7; mu = 1; b = 0.5;

model;
y = rho*y(-1) + e;
x = mu + b*y + u;
z = x + y;
end;

steady_state_model;
y = 0; x = mu; z = mu;
end;

varobs x z;

estimated_params;
rho, beta_pdf, 0.5, 0.2;
mu, normal_pdf, 1, 1;
b, gamma_pdf, 0.5, 0.2;
stderr e, inv_gamma_pdf, 1, inf;
stderr u, inv_gamma_pdf, 1, 2;
stderr x, uniform_pdf, , , 0, 2;
corr e, u, normal_pdf, 0, 0.2;
end;

estimation(datafile=two_series_data, first_obs=3, mode_compute=4, mh_replic=0,
           silent_optimizer, plot_priors=0) y;
