/*
 * A labour market with participation, migration and public employment, after
 * Keshavarz (2019), doi 10.29252/jemr.9.35.201, who builds on Bruckner and
 * Pappa (2012).
 *
 * People work, search or stay out of the labour force. Insiders, who lost a
 * job lately, find one more easily than outsiders and migrants. Wages and
 * prices are sticky. The government employs workers, receives the oil revenue
 * and issues money and bonds, and the central bank steers money growth.
 * Quantities are per head of a growing population.
 *
 * Numbers in brackets are the paper's equations. Its tables are illegible in
 * the copy at hand, so a comment gives each number's source: "Read" (off the
 * axes of its figures), "Borrowed" or "Assumed". The sister paper is that of
 * financial_shocks.mod. Equations marked "Derived" come from the stated
 * problem. The data are simulated from this model.
 *
 *   pydynare labour_participation
 *   pydynare labour_participation --moments    the layout of the paper's Table 3
 *
 *   -Dfull_chains=true       five chains of a million draws
 *   -Dlikelihood_only=true   evaluate and smooth at the starting point; no search, no draws
 *   -Dsimulate_data=true     write labour_participation_simulated.csv anew, and estimate on it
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
    e        $e$               (long_name='Employment at the end of the quarter')
    lp       ${l^p}$           (long_name='Private employment')
    lg       ${l^g}$           (long_name='Public employment')
    ui       ${u^I}$           (long_name='Unemployed insiders at the end of the quarter')
    uo       ${u^O}$           (long_name='Unemployed outsiders')
    mig      ${mig}$           (long_name='Migrants who search')
    L        $L$               (long_name='People outside the labour force')
    part     ${pr}$            (long_name='Participation rate')
    u        $u$               (long_name='Unemployment rate')
    v        $v$               (long_name='Vacancies')
    mi       ${m^I}$           (long_name='Matches of insiders')
    mo       ${m^O}$           (long_name='Matches of outsiders and migrants')
    gam_i    ${\gamma^{Ih}}$   (long_name='Job-finding rate of insiders')
    gam_o    ${\gamma^{Oh}}$   (long_name='Job-finding rate of outsiders')
    gam_f    ${\gamma^f}$      (long_name='Vacancy-filling rate')
    VE       ${V^E}$           (long_name='Value of a job to the household')
    VI       ${V^I}$           (long_name='Value of an unemployed insider')
    VF       ${V^F}$           (long_name='Value of a worker to a firm')
    w        $w$               (long_name='Average real wage')
    w_star   ${w^*}$           (long_name='Nash wage')
    c        $c$               (long_name='Consumption')
    i        $i$               (long_name='Investment')
    k        $k$               (long_name='Capital at the end of the quarter')
    rk       ${r^k}$           (long_name='Rental rate of capital')
    y        $y$               (long_name='Non-oil output')
    gdp      ${y^T}$           (long_name='GDP')
    x        $x$               (long_name='Relative price of wholesale goods')
    pi       $\pi$             (long_name='Gross inflation')
    rn       ${R^n}$           (long_name='Gross nominal interest rate')
    m        $m$               (long_name='Real money')
    b        $b$               (long_name='Real government bonds')
    d        $d$               (long_name='Liabilities that the government must issue')
    tax      $T$               (long_name='Taxes')
    g        $g$               (long_name='Government purchases')
    o        $o$               (long_name='Oil revenue')
    mb       ${\dot m}$        (long_name='Growth of the monetary base')
    pi_star  ${\pi^*}$         (long_name='Implicit inflation target')
    nu       $\upsilon$        (long_name='Monetary disturbance')

    // Logarithmic deviations from the steady state, for the data and the figures.
    gdp_hat   ${\hat y^T}$     (long_name='GDP (log)')
    y_hat     ${\hat y}$       (long_name='Non-oil output (log)')
    c_hat     ${\hat c}$       (long_name='Consumption (log)')
    i_hat     ${\hat\imath}$   (long_name='Investment (log)')
    pi_hat    ${\hat\pi}$      (long_name='Inflation')
    u_hat     ${\hat u}$       (long_name='Unemployment rate (log)')
    part_hat  ${\widehat{pr}}$ (long_name='Participation (log)')
    e_hat     ${\hat e}$       (long_name='Employment (log)')
    lp_hat    ${\hat l^p}$     (long_name='Private employment (log)')
;

varexo
    e_nu   ${\varepsilon^\upsilon}$  (long_name='Monetary shock')
    e_lg   ${\varepsilon^{lg}}$      (long_name='Public employment shock')
    e_o    ${\varepsilon^o}$         (long_name='Oil revenue shock')
    e_g    ${\varepsilon^g}$         (long_name='Government spending shock')
    e_mig  ${\varepsilon^{mig}}$     (long_name='Migration shock')
    e_pi   ${\varepsilon^{\pi^*}}$   (long_name='Inflation target shock')
    e_x    ${\varepsilon^x}$         (long_name='Cost-push shock')
;

parameters
    beta       $\beta$             (long_name='Discount factor')
    delta      $\delta$            (long_name='Depreciation rate')
    epsilon    $\epsilon$          (long_name='Elasticity of substitution between goods')
    omega      $\omega$            (long_name='Capital adjustment cost')
    alpha      $\alpha$            (long_name='Elasticity of matches to vacancies')
    chi        $\chi$              (long_name='Indexation of prices')
    lambda_n   ${\lambda_n}$       (long_name='Share of wages that are not bargained')
    tau_n      ${\tau_n}$          (long_name='Indexation of wages')
    bm         ${b_m}$             (long_name='Inverse elasticity of money demand')
    zeta_n     ${\zeta^N}$         (long_name='Gross growth of the population')
    part_bar   ${\overline{pr}}$   (long_name='Participation in the steady state')
    u_bar      ${\bar u}$          (long_name='Unemployment rate in the steady state')
    mig_bar    ${\overline{mig}}$  (long_name='Migrants in the steady state')
    gam_i_bar  ${\bar\gamma^{Ih}}$ (long_name='Job-finding rate of insiders in the steady state')
    lg_share   ${s_{lg}}$          (long_name='Public share of employment')
    g_share    ${s_g}$             (long_name='Government purchases over GDP')
    o_share    ${s_o}$             (long_name='Oil revenue over government purchases')
    m_share    ${s_m}$             (long_name='Money over government purchases')
    b_share    ${s_b}$             (long_name='Bonds over government purchases')
    gam_lg     ${\gamma_o}$        (long_name='Response of public employment to an oil shock')
    rho_mb     ${\rho_{mb}}$       (long_name='Persistence of money growth')
    lambda_pi  ${\lambda_\pi}$     (long_name='Response of money growth to inflation')
    lambda_y   ${\lambda_y}$       (long_name='Response of money growth to output')
    rho_pi     ${\rho_{\pi^*}}$    (long_name='Persistence of the inflation target')
    phi        $\varphi$           (long_name='Capital share')
    sigma      $\sigma$            (long_name='Separation rate')
    kappa      $\kappa$            (long_name='Cost of a vacancy')
    mu         $\mu$               (long_name='Rate at which insiders lose their status')
    ben_share  ${s_{ben}}$         (long_name='Benefit over the steady-state wage')
    vartheta   $\vartheta$         (long_name='Bargaining power of firms')
    phi_d      ${\varphi_d}$       (long_name='Share of new liabilities that is money')
    theta      $\theta$            (long_name='Share of prices that are not reset')
    eta        $\eta$              (long_name='Inverse elasticity of intertemporal substitution')
    zeta       $\zeta$             (long_name='Curvature of the utility of leisure')
    rho_lg     ${\rho_{lg}}$       (long_name='Persistence of public employment')
    rho_g      ${\rho_g}$          (long_name='Persistence of government purchases')
    rho_o      ${\rho_o}$          (long_name='Persistence of oil revenue')
    rho_nu     ${\rho_\upsilon}$   (long_name='Persistence of the monetary disturbance')
    rho_mig    ${\rho_{mig}}$      (long_name='Persistence of migration')
    match_i    ${\rho_m^I}$        (long_name='Efficiency of matching for insiders')
    match_o    ${\rho_m^O}$        (long_name='Efficiency of matching for outsiders')
    Phi_l      $\Phi$              (long_name='Weight of leisure')
    Phi_m      ${\Phi_m}$          (long_name='Weight of money')
    ben        ${ben}$             (long_name='Unemployment benefit')
    g_bar      ${\bar g}$          (long_name='Government purchases in the steady state')
    lg_bar     ${\bar l^g}$        (long_name='Public employment in the steady state')
;

// The last seven parameters are set by the steady state.

// Borrowed: from the sister paper.
beta      = 0.98;
delta     = 0.014;
epsilon   = 4.33;
omega     = 0.2527;
alpha     = 0.5;
chi       = 0.6019;
lambda_n  = 0.7637;
gam_i_bar = 0.7;
g_share   = 0.23;
o_share   = 0.48;
phi       = 0.428;
sigma     = 0.073;
theta     = 0.58;
rho_g     = 0.44;
rho_o     = 0.49;

// Borrowed: from Shimer (2005), whom Table 2 cites.
ben_share = 0.4;

// Borrowed: from Zare Shahneh, Nasrollahi and Parsa.
bm     = 2.1;
rho_nu = 0.244;

// Read: round values within the axes of the figures of the data.
part_bar = 0.4;
u_bar    = 0.11;
lg_share = 0.2;

// Read: the middle of the axes of Figure 7, the priors and posteriors.
kappa    = 0.175;
mu       = 0.3;    // Assumed: that the untitled panel after kappa's is this one's.
vartheta = 0.425;  // Assumed: that the panel titled etan is this one's.
phi_d    = 0.825;
eta      = 1.575;
zeta     = 3;
rho_lg   = 0.6;
rho_mig  = 0.3;

// Assumed: Figures 9 and 10 draw public employment on one scale, so the two shocks move it alike.
gam_lg = 1;

// Assumed: wages are indexed like prices, and the population grows by 1.5% a year.
tau_n   = chi;
zeta_n  = 1.015^(1/4);
mig_bar = 0.002;

// Assumed: these two ratios affect only money, bonds and taxes.
m_share = 1;
b_share = 1;

// Assumed: round values for a rule of the kind of Komijani and Tavakolian (2012).
rho_mb    = 0.4;
lambda_pi = -1;
lambda_y  = -1;
rho_pi    = 0.9;

// A stock is dated when it is chosen, so e(-1) work and ui(-1) search in this quarter.
// Assumed: no trend inflation.
model;
    // Derived: the budget (16) is per head, so population growth lowers the return on every stock.
    # discount = beta/zeta_n * (c/c(+1))^eta;
    # leisure_value = Phi_l * L^(-zeta) * c^eta;
    # marginal_product = (1-phi) * x * y/lp;
    # searchers = ui(-1) + uo + mig;

    // Stocks and flows of people

    [name='Population (2)']
    1 = e(-1) + searchers + L;

    [name='Private and public employment (4)']
    e(-1) = lp + lg;

    [name='Matching of insiders (6), (7)']
    mi = match_i * v^alpha * ui(-1)^(1-alpha);

    [name='Matching of outsiders and migrants (6), (7)']
    mo = match_o * v^alpha * (uo + mig)^(1-alpha);

    [name='Job finding of insiders (8)']
    gam_i = mi/ui(-1);

    [name='Job finding of outsiders (9)']
    gam_o = mo/(uo + mig);

    [name='Vacancy filling']
    gam_f = (mi + mo)/v;

    [name='Employment (11)']
    zeta_n*e = (1-sigma)*e(-1) + mi + mo;

    [name='Unemployed insiders (12)']
    zeta_n*ui = (1-mu)*ui(-1) + sigma*e(-1) - mi;

    [name='Participation rate']
    part = 1 - L;

    [name='Unemployment rate']
    u = searchers/part;

    // Households
    // Derived: the first-order conditions of (14)-(17), with the values VE and VI counted in goods.

    [name='Value of a job (18)']
    VE = w - leisure_value + discount*((1-sigma)*VE(+1) + sigma*VI(+1));

    [name='Value of an unemployed insider (19)']
    VI = ben - leisure_value + discount*(gam_i*VE(+1) + (1 - mu - gam_i)*VI(+1));

    [name='Participation of outsiders']
    leisure_value = ben + gam_o*discount*VE(+1);

    [name='Euler equation for bonds']
    1 = discount * rn/pi(+1);

    // Derived: the appendix has an adjustment cost that (17) lacks. It is quadratic in the growth of capital.
    [name='Capital accumulation (17)']
    zeta_n*k = (1-delta)*k(-1) + i - omega/2 * zeta_n^2 * (k/k(-1) - 1)^2 * k(-1);

    [name='Euler equation for capital']
    1 + omega*zeta_n*(k/k(-1) - 1) = discount * (1 - delta + rk(+1) + omega/2 * zeta_n^2 * ((k(+1)/k)^2 - 1));

    [name='Money demand']
    Phi_m * m^(-bm) * c^eta = 1 - 1/rn;

    // Wholesale firms and wages

    [name='Production (20)']
    y = k(-1)^phi * lp^(1-phi);

    [name='Demand for capital (22)']
    rk = phi * x * y/k(-1);

    [name='Posting of vacancies (23)']
    kappa/gam_f = discount * VF(+1);

    [name='Value of a worker (24)']
    VF = marginal_product - w + (1-sigma)*kappa/gam_f;

    // Derived: from vartheta*VE = (1-vartheta)*VF, which maximises (25).
    [name='Nash wage (26)']
    w_star = (1-vartheta)*(marginal_product + kappa*gam_o/gam_f) + vartheta*(ben - sigma*discount*VI(+1));

    [name='Average wage']
    w = (1-lambda_n)*w_star + lambda_n * w(-1) * pi(-1)^tau_n/pi;

    // Retailers

    // Derived: the first-order form of (27)-(33). The shock is the appendix's.
    # beta_n = beta/zeta_n;
    [name='Phillips curve']
    log(pi) - chi*log(pi(-1)) = beta_n*(log(pi(+1)) - chi*log(pi))
        + (1-theta)*(1 - beta_n*theta)/theta * log(x*epsilon/(epsilon-1)) + e_x;

    // Government and central bank

    // Derived: d is financed by the stocks of money and bonds, so it includes last quarter's money,
    // which (35) omits. Transfers are the benefits. With (41) steering money, taxes close the budget.
    [name='Government budget (34), (35)']
    d = g + w*lg + ben*searchers + (rn(-1)*b(-1) + m(-1))/(pi*zeta_n) - o - tax;

    [name='Financing by money (36)']
    m - m_share*g_bar = phi_d * (d - (m_share + b_share)*g_bar);

    [name='Financing by bonds (37)']
    b - b_share*g_bar = (1-phi_d) * (d - (m_share + b_share)*g_bar);

    [name='Growth of the monetary base']
    mb = log(pi*m/m(-1));

    [name='Money growth rule (41)']
    mb = rho_mb*mb(-1) + lambda_pi*(log(pi) - pi_star) + lambda_y*y_hat + nu;

    // Market clearing

    [name='GDP']
    gdp = y + o;

    // Derived: the cost of hiring is that of the vacancies in the firm's problem (21), as in the appendix.
    [name='Resource constraint (44)']
    gdp = c + i + g + kappa*v;

    // Disturbances

    [name='Migration (3)']
    log(mig/mig_bar) = rho_mig*log(mig(-1)/mig_bar) + e_mig;

    [name='Public employment (38)']
    log(lg/lg_bar) = rho_lg*log(lg(-1)/lg_bar) + gam_lg*e_o + e_lg;

    [name='Government purchases (39)']
    log(g/g_bar) = rho_g*log(g(-1)/g_bar) + e_g;

    [name='Oil revenue (40)']
    log(o/(o_share*g_bar)) = rho_o*log(o(-1)/(o_share*g_bar)) + e_o;

    [name='Inflation target (42)']
    pi_star = rho_pi*pi_star(-1) + e_pi;

    [name='Monetary disturbance (43)']
    nu = rho_nu*nu(-1) + e_nu;

    // Deviations from the steady state

    @#for name in ["gdp", "y", "c", "i", "pi", "u", "part", "lp"]
    [name='Deviation of @{name}']
    @{name}_hat = log(@{name}/steady_state(@{name}));
    @#endfor

    [name='Deviation of the employment at work']
    e_hat = log(e(-1)/steady_state(e));
end;

steady_state_model;
    pi = 1; mb = 0; pi_star = 0; nu = 0;
    rn = zeta_n/beta;
    x = (epsilon-1)/epsilon;
    rk = rn - 1 + delta;

    // The flows that keep the stocks constant divide the unemployed into insiders and outsiders.
    part = part_bar;
    u = u_bar;
    L = 1 - part;
    e = (1-u)*part;
    lg_bar = lg_share*e;
    lg = lg_bar;
    lp = e - lg;
    mig = mig_bar;
    gam_i = gam_i_bar;
    ui = sigma*e/(zeta_n - 1 + mu + gam_i);
    uo = u*part - ui - mig;
    mi = gam_i*ui;
    mo = (zeta_n - 1 + sigma)*e - mi;
    gam_o = mo/(uo + mig);

    k = lp*(phi*x/rk)^(1/(1-phi));
    y = k^phi * lp^(1-phi);
    i = (zeta_n - 1 + delta)*k;

    // The cost of a hire, kappa/gam_f, at which free entry and the Nash wage agree.
    product = (1-phi)*x*y/lp;
    insider_edge = (gam_i - gam_o)/(1 - (1 - mu - gam_i)/rn);
    hire = product*vartheta*(1 - ben_share)
        / ((rn - 1 + sigma)*(1 - vartheta*ben_share) + (1-vartheta)*(gam_o - sigma*insider_edge/rn));
    w = product - (rn - 1 + sigma)*hire;
    w_star = w;
    ben = ben_share*w;
    VF = rn*hire;
    VE = (1-vartheta)/vartheta*VF;
    VI = insider_edge*VE/rn;
    gam_f = kappa/hire;
    v = (mi + mo)/gam_f;
    match_i = mi/(v^alpha * ui^(1-alpha));
    match_o = mo/(v^alpha * (uo + mig)^(1-alpha));

    gdp = y/(1 - o_share*g_share);
    g_bar = g_share*gdp;
    g = g_bar;
    o = o_share*g;
    c = gdp - i - g - kappa*v;
    m = m_share*g;
    b = b_share*g;
    d = m + b;
    tax = g + w*lg + ben*u*part + (rn*b + m)/zeta_n - o - d;
    Phi_l = (ben + gam_o*VE/rn) * L^zeta / c^eta;
    Phi_m = (1 - 1/rn) * m^bm / c^eta;

    gdp_hat = 0; y_hat = 0; c_hat = 0; i_hat = 0; pi_hat = 0;
    u_hat = 0; part_hat = 0; e_hat = 0; lp_hat = 0;
end;

shocks;
    // Borrowed: the sister paper's estimate for oil, and its prior mean for the next three.
    var e_o;   stderr 0.0468;
    var e_lg;  stderr 0.05;
    var e_g;   stderr 0.05;
    var e_mig; stderr 0.05;
    // Borrowed: from Zare Shahneh, Nasrollahi and Parsa.
    var e_nu;  stderr 0.04;
    // Assumed.
    var e_pi;  stderr 0.01;
    var e_x;   stderr 0.01;
end;

steady;
check;

@#if simulate_data
    // Fifty-two quarters, for the paper's thirteen years, after 200 that are dropped.
    set_dynare_seed(1);
    stoch_simul(order=1, periods=252, irf=0, noprint);
    simulated = [gdp_hat(:), c_hat(:), i_hat(:), u_hat(:), part_hat(:)];
    file = fopen('labour_participation_simulated.csv', 'w');
    fprintf(file, 'gdp_hat,c_hat,i_hat,u_hat,part_hat\n');
    fprintf(file, '%.8f,%.8f,%.8f,%.8f,%.8f\n', simulated(201:end, :)');
    fclose(file);
@#endif

// The paper's Figures 8 to 11.
stoch_simul(order=1, periods=0, irf=40, irf_shocks=(e_nu, e_lg, e_o, e_g), print, nofunctions)
    gdp_hat y_hat c_hat i_hat pi_hat e_hat lp_hat part_hat u_hat;

// The parameters of Table 2 and Figure 7. The search starts from the values above.
// Assumed: each prior is centred on that value, with a spread that fits the axis of Figure 7 where
// one can be read. The last four have the mean 0.5 that Table 2 seems to show.
estimated_params;
    phi,       beta_pdf,  0.428, 0.02;
    sigma,     beta_pdf,  0.073, 0.005;
    kappa,     gamma_pdf, 0.175, 0.02;  // It only scales vacancies, so no data can move it.
    mu,        beta_pdf,  0.3,   0.03;
    ben_share, beta_pdf,  0.4,   0.05;
    vartheta,  beta_pdf,  0.425, 0.02;
    phi_d,     beta_pdf,  0.825, 0.02;  // Taxes are lump sums, so no observed series depends on it.
    theta,     beta_pdf,  0.58,  0.05;
    eta,       gamma_pdf, 1.575, 0.02;
    zeta,      gamma_pdf, 3,     0.05;
    rho_lg,    beta_pdf,  0.6,   0.05;
    rho_g,     beta_pdf,  0.5,   0.2;
    rho_o,     beta_pdf,  0.5,   0.2;
    rho_nu,    beta_pdf,  0.5,   0.2;
    rho_mig,   beta_pdf,  0.5,   0.2;
end;

estimated_params_init(use_calibration);
end;

// Assumed: the list of observed series is illegible. These are the five whose moments the paper compares.
varobs gdp_hat c_hat i_hat u_hat part_hat;

estimation(datafile='labour_participation_simulated.csv',
@#if likelihood_only
    mode_compute=0, mh_replic=0, smoother, plot_priors=0
@#elseif full_chains
    // Borrowed: no length can be read; this is that of Zare Shahneh, Nasrollahi and Parsa.
    mode_compute=4, mh_replic=1000000, mh_nblocks=5, mh_jscale=0.5
@#else
    mode_compute=4, mh_replic=10000, mh_nblocks=2, mh_jscale=0.5
@#endif
    ) u_hat part_hat;

@#if likelihood_only
    shock_decomposition(parameter_set=calibration, nograph) u_hat part_hat;
@#else
    shock_decomposition(parameter_set=posterior_mean, nograph) u_hat part_hat;
@#endif

// Dynare would draw a decomposition even in a run with nograph.
if ~options_.nograph
    plot_shock_decomposition u_hat part_hat;
end
