/*
 * The three-equation New Keynesian model, in log deviations from a steady state
 * with zero inflation: an IS curve, a Phillips curve and a Taylor rule.
 * The textbooks of Woodford (2003) and Gali (2015) derive it. Rates are quarterly
 * and in percent.
 *
 * Run it with:  pydynare new_keynesian_basic.mod
 * Without interest rate smoothing:  pydynare new_keynesian_basic.mod -Dsmoothing=false
 */

@#ifndef smoothing
    @#define smoothing = true
@#endif

var
    x    $x$      (long_name='Output gap')
    pi   $\pi$    (long_name='Inflation')
    i    $i$      (long_name='Nominal interest rate')
    r    $r$      (long_name='Real interest rate')
    rn   ${r^n}$  (long_name='Natural rate of interest')
    u    $u$      (long_name='Cost-push disturbance')
    v    $v$      (long_name='Monetary policy disturbance')
;

varexo
    e_rn  ${\varepsilon^r}$  (long_name='Demand shock')
    e_u   ${\varepsilon^u}$  (long_name='Cost-push shock')
    e_v   ${\varepsilon^v}$  (long_name='Monetary policy shock')
;

parameters
    beta    $\beta$       (long_name='Discount factor')
    sigma   $\sigma$      (long_name='Inverse of the intertemporal elasticity of substitution')
    phi     $\varphi$     (long_name='Inverse of the Frisch elasticity')
    theta   $\theta$      (long_name='Share of firms that keep their price')
    phi_pi  ${\phi_\pi}$  (long_name='Response of policy to inflation')
    phi_x   ${\phi_x}$    (long_name='Response of policy to the output gap')
    rho_i   ${\rho_i}$    (long_name='Interest rate smoothing')
    rho_rn  ${\rho_r}$    (long_name='Persistence of the natural rate')
    rho_u   ${\rho_u}$    (long_name='Persistence of the cost-push disturbance')
    rho_v   ${\rho_v}$    (long_name='Persistence of the policy disturbance')
;

beta   = 0.99;
sigma  = 1;
phi    = 1;
theta  = 0.75;
phi_pi = 1.5;    // Well below 1, the equilibrium is no longer unique.
phi_x  = 0.125;
rho_rn = 0.8;
rho_u  = 0.5;
rho_v  = 0.5;

@#if smoothing
    rho_i = 0.7;
@#else
    rho_i = 0;
@#endif

model(linear);
    // The slope of the Phillips curve, from Calvo pricing.
    # kappa = (1-theta) * (1-beta*theta) / theta * (sigma + phi);

    [name='IS curve']
    x = x(+1) - (r - rn)/sigma;

    [name='Phillips curve']
    pi = beta*pi(+1) + kappa*x + u;

    [name='Taylor rule']
    i = rho_i*i(-1) + (1-rho_i) * (phi_pi*pi + phi_x*x) + v;

    [name='Fisher equation']
    r = i - pi(+1);

    [name='Natural rate']
    rn = rho_rn*rn(-1) + e_rn;

    [name='Cost-push disturbance']
    u = rho_u*u(-1) + e_u;

    [name='Policy disturbance']
    v = rho_v*v(-1) + e_v;
end;

shocks;
    var e_rn; stderr 0.3;
    var e_u;  stderr 0.1;
    var e_v;  stderr 0.15;
end;

steady;
check;

// Impulse responses, and each shock's share of the forecast errors at three horizons.
stoch_simul(order=1, irf=16, conditional_variance_decomposition=[1 4 20]) x pi i r;
