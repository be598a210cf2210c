// A small New Keynesian model, estimated on quarterly US data for 1984-2007.
//
// us_quarterly.csv has the growth of real GDP per person (percent a quarter), CPI inflation and the
// 3-month Treasury bill rate (both percent a year). They are computed from the public-domain `macrodata`
// set of statsmodels, compiled by Skipper Seabold from FRED (Federal Reserve Bank of St. Louis) and the
// US Bureau of Labor Statistics.

var y         $y$       (long_name='output')
    pi        $\pi$     (long_name='inflation, in deviations')
    r         $r$       (long_name='interest rate, in deviations')
    d         $d$       (long_name='demand disturbance')
    s         $s$       (long_name='supply disturbance')
    dy        $g^{obs}$ (long_name='GDP growth per person')
    inflation $\pi^{obs}$ (long_name='CPI inflation')
    rate      $r^{obs}$ (long_name='Treasury bill rate');

varexo e_d $\varepsilon^d$ (long_name='demand')
       e_s $\varepsilon^s$ (long_name='supply')
       e_r $\varepsilon^r$ (long_name='monetary policy');

parameters sigma    $\sigma$    (long_name='inverse elasticity of intertemporal substitution')
           kappa    $\kappa$    (long_name='slope of the Phillips curve')
           phi_pi   $\phi_\pi$  (long_name='response to inflation')
           phi_y    $\phi_y$    (long_name='response to output')
           rho_r    $\rho_r$    (long_name='interest-rate smoothing')
           rho_d    $\rho_d$    (long_name='persistence of demand')
           rho_s    $\rho_s$    (long_name='persistence of supply')
           trend    $\bar g$    (long_name='mean growth')
           target   $\bar\pi$   (long_name='mean inflation')
           real_rate $\bar r$   (long_name='mean real rate');

sigma = 2; kappa = 0.2; phi_pi = 1.5; phi_y = 0.25; rho_r = 0.7; rho_d = 0.8; rho_s = 0.8;
trend = 0.5; target = 3; real_rate = 2;

model(linear);
// A `#` variable follows the estimated parameter that it depends on.
# beta = 1/(1 + real_rate/400);
[name='IS curve']
y = y(+1) - (r - pi(+1))/sigma + d;
[name='Phillips curve']
pi = beta*pi(+1) + kappa*(y - s);
[name='Taylor rule']
r = rho_r*r(-1) + (1 - rho_r)*(phi_pi*pi + phi_y*(y - s)) + e_r;
[name='demand']
d = rho_d*d(-1) + e_d;
[name='supply']
s = rho_s*s(-1) + e_s;
[name='observed growth']
dy = trend + y - y(-1);
[name='observed inflation']
inflation = target + 4*pi;
[name='observed rate']
rate = target + real_rate + 4*r;
end;

steady_state_model;
y = 0; pi = 0; r = 0; d = 0; s = 0;
dy = trend;
inflation = target;
rate = target + real_rate;
end;

estimated_params;
sigma,      gamma_pdf,     2,    0.5;
kappa,      gamma_pdf,     0.2,  0.1;
phi_pi,     gamma_pdf,     1.5,  0.25;
phi_y,      gamma_pdf,     0.25, 0.1;
rho_r,      beta_pdf,      0.7,  0.1;
rho_d,      beta_pdf,      0.8,  0.1;
rho_s,      beta_pdf,      0.8,  0.1;
trend,      normal_pdf,    0.5,  0.1;
target,     gamma_pdf,     3,    0.75;
real_rate,  gamma_pdf,     2,    0.5;
stderr e_d, inv_gamma_pdf, 0.2,  inf;
stderr e_s, inv_gamma_pdf, 0.8,  inf;
stderr e_r, inv_gamma_pdf, 0.2,  inf;
end;

varobs dy inflation rate;

@#ifndef draws
  @#define draws = 20000
@#endif
estimation(datafile='us_quarterly.csv', order=1, mode_compute=4, mh_replic=@{draws}, mh_nblocks=2,
           mh_jscale=0.55, sub_draws=500, smoother) dy inflation rate;

shock_decomposition(nograph) dy inflation rate;
if ~options_.nograph
    plot_shock_decomposition dy inflation rate;
end
