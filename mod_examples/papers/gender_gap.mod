/*
 * Monetary, fiscal and oil shocks and the gender gap in employment, after
 * Zare Shahneh, Nasrollahi and Parsa.
 *
 * Men's and women's labour enter a CES aggregate. Households hold money and
 * capital, firms set Calvo prices, and money growth responds to oil revenue and
 * government spending. As in the paper, the model is log-linear around the
 * ratios of its Table 1; variables are log deviations from the steady state.
 *
 * Numbers in brackets are the paper's equations. Where the paper cannot be
 * followed, a comment says "Derived" (from its stated problem), "Borrowed"
 * (from another paper) or "Assumed". The data are simulated from this model.
 *
 *   pydynare gender_gap
 *
 *   -Dfull_chains=true       the paper's five chains of a million draws
 *   -Dlikelihood_only=true   evaluate and smooth at the starting point; no search, no draws
 *   -Dsimulate_data=true     write gender_gap_simulated.csv anew, and estimate on it
 */

@#ifndef full_chains
    @#define full_chains = false
@#endif
@#ifndef likelihood_only
    @#define likelihood_only = false
@#endif
@#ifndef simulate_data
    @#define simulate_data = false
@#endif

var
    y    $\tilde{y}$        (long_name='Output')
    c    $\tilde{c}$        (long_name='Consumption')
    i    $\tilde{i}$        (long_name='Investment')
    k    $\tilde{k}$        (long_name='Capital at the end of the quarter')
    l    $\tilde{l}$        (long_name='Total employment')
    lm   ${\tilde{l}^m}$    (long_name='Male employment')
    lf   ${\tilde{l}^f}$    (long_name='Female employment')
    gap  ${\tilde{g}^l}$    (long_name='Gender gap in employment')
    w    $\tilde{w}$        (long_name='Real wage index')
    wm   ${\tilde{w}^m}$    (long_name='Male real wage')
    wf   ${\tilde{w}^f}$    (long_name='Female real wage')
    r    $\tilde{r}$        (long_name='Rental rate of capital')
    rb   ${\tilde{r}^b}$    (long_name='Gross nominal return on bonds')
    mc   $\widetilde{mc}$   (long_name='Real marginal cost')
    pi   $\tilde{\pi}$      (long_name='Inflation')
    m    $\tilde{m}$        (long_name='Real money balances')
    u    $\tilde{u}$        (long_name='Money growth')
    tax  $\tilde{t}$        (long_name='Net taxes, as a share of steady output')
    g    $\tilde{g}$        (long_name='Government spending')
    oil  $\widetilde{or}$   (long_name='Oil revenue')
    a    $\tilde{A}$        (long_name='Productivity');

varexo
    e_u   ${e^u}$     (long_name='Monetary shock')
    e_g   ${e^g}$     (long_name='Government spending shock')
    e_or  ${e^{or}}$  (long_name='Oil revenue shock')
    e_a   ${e^A}$     (long_name='Productivity shock');

parameters
    beta      $\beta$          (long_name='Discount factor')
    phi_f     ${\varphi_f}$    (long_name='Inverse elasticity of female labour supply')
    phi_m     ${\varphi_m}$    (long_name='Inverse elasticity of male labour supply')
    phi       $\varphi$        (long_name='Inverse elasticity of money demand')
    delta     $\delta$         (long_name='Depreciation rate')
    alpha     $\alpha$         (long_name='Share of capital')
    theta_p   ${\theta_p}$     (long_name='Share of firms that cannot reset their price')
    gamma_p   $\gamma$         (long_name='Indexation to past inflation')
    skill_m   ${skill^m}$      (long_name='Male skill')
    skill_f   ${skill^f}$      (long_name='Female skill')
    rho       $\rho$           (long_name='CES exponent of male and female labour')
    omega     $\omega$         (long_name='Weight of men in the labour aggregate')
    rho_g     ${\rho_g}$       (long_name='Persistence of government spending')
    rho_a     ${\rho_A}$       (long_name='Persistence of productivity')
    rho_u     ${\rho_u}$       (long_name='Persistence of money growth')
    rho_or    ${\rho_{or}}$    (long_name='Persistence of oil revenue')
    omega_or  ${\omega_{or}}$  (long_name='Response of money growth to the oil shock')
    omega_g   ${\omega_g}$     (long_name='Response of money growth to the spending shock')
    c_y       ${s_c}$          (long_name='Consumption over output')
    i_y       ${s_i}$          (long_name='Investment over output')
    g_y       ${s_g}$          (long_name='Government spending over output')
    wm_w      ${\bar{w}_m}$    (long_name='Male wage over the average')
    wf_w      ${\bar{w}_f}$    (long_name='Female wage over the average');

// Table 1.
c_y = 0.547;  i_y = 0.325;  g_y = 0.128;  wm_w = 1.14;  wf_w = 0.85;

// Table 2's posterior means.
beta     = 0.956;
phi_f    = 2.378;
phi_m    = 2.132;
phi      = 2.1;
delta    = 0.0248;  // Derived: printed as 0.248, ten times its prior mean of 0.025.
alpha    = 0.415;
theta_p  = 0.288;
skill_m  = 9.09;
skill_f  = 7.99;
rho      = 0.251;
omega    = 0.705;
rho_g    = 0.43;
rho_a    = 0.629;
rho_u    = 0.244;
rho_or   = 0.681;
omega_or = 0.02;
omega_g  = 0.11;
gamma_p  = 1;       // Derived: no value is printed, and (34) indexes prices fully.

model_local_variable bill ${\Omega}$ share ${s_l}$ m_y ${s_m}$;

// The bargaining weight and the disutilities of work only set levels, so they drop out.
model(linear);
    // Derived: men's share of the wage bill, from (27) and (28) at Table 1's wages.
    // The printed wage index (31) leaves out the skills, and its weights do not sum to one.
    # bill = (omega/(1 - omega))^(1/(1 - rho))*(wm_w*skill_f/(wf_w*skill_m))^(rho/(rho - 1));
    # share = bill/(1 + bill);
    // Derived: real balances from (11), where output is one and prices are stable.
    # m_y = (c_y/(1 - beta))^(1/phi);

    [name='Male labour supply']  // (14)
    wm = phi_m*lm + c;

    [name='Female labour supply']  // (15)
    wf = phi_f*lf + c;

    [name='Euler equation']  // (16)
    c = c(+1) - (rb - pi(+1));

    [name='Fisher equation']  // (17)
    rb - pi(+1) = (1 - beta*(1 - delta))*r(+1);

    // Derived: from (11) and (13); the signs in (18) are misprinted.
    [name='Money demand']
    phi*m = c - beta/(1 - beta)*rb;

    [name='Capital accumulation']  // (6)
    k = (1 - delta)*k(-1) + delta*i;

    // Derived: firms rent last quarter's capital, as in the budget (5).
    [name='Production']  // (23)
    y = a + alpha*k(-1) + (1 - alpha)*l;

    [name='Labour aggregate']  // (25)
    l = share*lm + (1 - share)*lf;

    // Derived: from (26). The printed (27) and (28) have the exponent 1 - rho for rho - 1.
    [name='Demand for male labour']
    wm = mc + y - rho*l + (rho - 1)*lm;

    [name='Demand for female labour']
    wf = mc + y - rho*l + (rho - 1)*lf;

    // With the lines above it implies the marginal cost (30).
    [name='Demand for capital']  // (29)
    r = mc + y - k(-1);

    [name='Wage index']  // (31)
    w = share*wm + (1 - share)*wf;

    [name='Gender gap']  // (33)
    gap = lm - lf;

    // Derived: from (35). The printed (36) has a minus sign on expected inflation.
    [name='Phillips curve']
    pi = gamma_p/(1 + beta*gamma_p)*pi(-1) + beta/(1 + beta*gamma_p)*pi(+1)
        + (1 - theta_p)*(1 - beta*theta_p)/(theta_p*(1 + beta*gamma_p))*mc;

    // Assumed: bonds are in zero net supply. Taxes are lump sums, so nothing else depends on it.
    [name='Government budget']  // (38)
    g_y*g = tax + m_y*(m - m(-1) + pi);

    [name='Monetary policy']  // (41)
    u = rho_u*u(-1) + omega_or*e_or + omega_g*e_g + e_u;

    [name='Money growth']  // (42)
    u = m - m(-1) + pi;

    [name='Goods market']  // (43)
    y = c_y*c + i_y*i + g_y*g;

    [name='Government spending']  // (39)
    g = rho_g*g(-1) + e_g;

    [name='Oil revenue']  // (40)
    oil = rho_or*oil(-1) + e_or;

    [name='Productivity']  // (24)
    a = rho_a*a(-1) + e_a;
end;

varobs y pi i oil g u;

shocks;
    var e_u;  stderr 0.04;
    var e_g;  stderr 0.11;
    var e_or; stderr 0.16;
    var e_a;  stderr 0.024;
    // Assumed: measurement errors. The paper's six series and four shocks have no likelihood without them.
    var pi;   stderr 0.01;
    var i;    stderr 0.01;
end;

steady;
check;

@#if simulate_data
    // A hundred quarters, as in the paper, after 200 that are dropped.
    set_dynare_seed(1);
    stoch_simul(order=1, periods=300, irf=0, noprint);
    simulated = [y(:), pi(:) + 0.01*randn(300, 1), i(:) + 0.01*randn(300, 1), oil(:), g(:), u(:)];
    file = fopen('gender_gap_simulated.csv', 'w');
    fprintf(file, 'y,pi,i,oil,g,u\n');
    fprintf(file, '%.8f,%.8f,%.8f,%.8f,%.8f,%.8f\n', simulated(201:end, :)');
    fclose(file);
@#endif

// Responses at the paper's estimates: its Figures 3 to 5.
stoch_simul(order=1, periods=0, irf=40, print, nofunctions) y i pi l lm lf gap;

// Table 2's families and prior means. The search starts from the paper's estimates.
// Assumed: the standard deviations, which the paper does not print.
estimated_params;
    beta,        normal_pdf,    0.95,  0.01;
    phi_f,       gamma_pdf,     2.38,  0.1;
    phi_m,       gamma_pdf,     2.12,  0.1;
    delta,       beta_pdf,      0.025, 0.005;
    alpha,       beta_pdf,      0.40,  0.05;
    theta_p,     beta_pdf,      0.68,  0.15;
    rho_g,       beta_pdf,      0.65,  0.15;
    rho_a,       beta_pdf,      0.712, 0.15;
    rho_u,       beta_pdf,      0.562, 0.15;
    skill_m,     gamma_pdf,     9.1,   0.5;
    skill_f,     gamma_pdf,     8,     0.5;
    rho,         normal_pdf,    0.36,  0.1;
    omega,       beta_pdf,      0.71,  0.05;
    phi,         gamma_pdf,     2.1,   0.2;
    rho_or,      beta_pdf,      0.68,  0.15;
    omega_or,    normal_pdf,    0.35,  0.2;
    omega_g,     normal_pdf,    0.55,  0.2;
    stderr e_a,  inv_gamma_pdf, 0.02,  inf;
    stderr e_u,  inv_gamma_pdf, 0.05,  inf;
    stderr e_g,  inv_gamma_pdf, 0.05,  inf;
    stderr e_or, inv_gamma_pdf, 0.05,  inf;
end;

estimated_params_init(use_calibration);
end;

estimation(datafile='gender_gap_simulated.csv',
@#if likelihood_only
    mode_compute=0, mh_replic=0, smoother, plot_priors=0
@#elseif full_chains
    mode_compute=4, mh_replic=1000000, mh_nblocks=5, mh_jscale=0.5
@#else
    mode_compute=4, mh_replic=10000, mh_nblocks=2, mh_jscale=0.5
@#endif
    ) y gap;

@#if likelihood_only
    shock_decomposition(parameter_set=calibration, nograph) y gap;
@#else
    shock_decomposition(parameter_set=posterior_mean, nograph) y gap;
@#endif

// Dynare would draw a decomposition even in a run with nograph.
if ~options_.nograph
    plot_shock_decomposition y gap;
end
