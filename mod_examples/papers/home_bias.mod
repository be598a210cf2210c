/*
 * Home bias in consumption and exchange-rate volatility, after Akbari,
 * Sharifzade and Ranjbaraki.
 *
 * A small open economy with price adjustment costs, a risk premium on foreign
 * bonds, and oil revenue that goes to the government. The model is nonlinear.
 * Prices are relative to the consumer price index, whose level has a unit root;
 * all foreign prices are exogenous, as in the paper, and equal to one.
 *
 * Numbers in brackets are the paper's equations. Where the paper cannot be
 * followed, a comment says "Derived" (from its stated problem), "Borrowed"
 * (from another paper) or "Assumed". The data are simulated from this model.
 *
 *   pydynare home_bias --moments                                  the layout of its Table 3
 *   pydynare home_bias --vary alpha_c=0.15,0.3                    its Figures 2 and 3
 *   pydynare home_bias --vary alpha_c=0.15,0.3 --set corr_og=0.8  its Figure 4
 *
 *   -Dfull_chains=true       five chains of a million draws
 *   -Dlikelihood_only=true   evaluate and smooth at the starting point; no search, no draws
 *   -Dsimulate_data=true     write home_bias_simulated.csv anew, and estimate on it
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
    y       $Y$             (long_name='GDP at steady-state prices')
    z       $Z$             (long_name='Non-oil output')
    yh      ${Y_H}$         (long_name='Home sales')
    yx      ${Y_x}$         (long_name='Non-oil exports')
    c       $C$             (long_name='Consumption')
    ch      ${C_H}$         (long_name='Consumption of home goods')
    cf      ${C_F}$         (long_name='Consumption of imports')
    i       $I$             (long_name='Investment')
    ih      ${I_H}$         (long_name='Investment in home goods')
    im_i    ${I_F}$         (long_name='Investment in imports')
    im      ${IM}$          (long_name='Imports')
    k       $K$             (long_name='Capital at the end of the quarter')
    l       $L$             (long_name='Hours')
    w       $w$             (long_name='Real wage')
    r       $r$             (long_name='Rental rate of capital')
    mc      ${mc}$          (long_name='Real marginal cost')
    ac      ${AC_H}$        (long_name='Price adjustment cost')
    ac_k    ${AC_K}$        (long_name='Capital adjustment cost')
    ph      ${p_H}$         (long_name='Relative price of home goods')
    pinv    ${p_I}$         (long_name='Relative price of investment')
    q       $q$             (long_name='Real exchange rate')
    ds      ${\Delta s}$    (long_name='Gross nominal depreciation')
    pi      $\pi$           (long_name='Gross consumer price inflation')
    pih     ${\pi_H}$       (long_name='Gross inflation of home goods')
    rn      $i$             (long_name='Nominal interest rate')
    m       $m$             (long_name='Real money balances')
    tr      $T$             (long_name='Real net transfers')
    b       ${B^*}$         (long_name='Foreign bonds')
    rp      ${RP}$          (long_name='Gross risk premium')
    a       $A$             (long_name='Technology')
    oil     $O$             (long_name='Oil revenue in foreign currency')
    g       $G$             (long_name='Government spending')
    ystar   ${Y^*}$         (long_name='Foreign output')
    rstar   ${i^*}$         (long_name='Foreign interest rate')
    y_hat   $\hat{y}$       (long_name='GDP, log deviation')
    c_hat   $\hat{c}$       (long_name='Consumption, log deviation')
    i_hat   $\hat{i}$       (long_name='Investment, log deviation')
    g_hat   $\hat{g}$       (long_name='Spending, log deviation')
    cf_hat  ${\hat{c}_F}$   (long_name='Imported consumption, log deviation')
    im_hat  $\widehat{im}$  (long_name='Imports, log deviation');

// Oil comes before spending, so that a correlated oil shock moves both.
varexo
    e_a      ${\varepsilon^A}$      (long_name='Technology shock')
    e_o      ${\varepsilon^o}$      (long_name='Oil revenue shock')
    e_g      ${\varepsilon^g}$      (long_name='Government spending shock')
    e_ystar  ${\varepsilon^{y^*}}$  (long_name='Foreign output shock')
    e_rstar  ${\varepsilon^{i^*}}$  (long_name='Foreign interest rate shock');

parameters
    alpha      $\alpha$           (long_name='Share of capital')
    beta       $\beta$            (long_name='Discount factor')
    elas_1     ${\varepsilon_1}$  (long_name='Inverse intertemporal elasticity')
    elas_2     ${\varepsilon_2}$  (long_name='Inverse elasticity of money demand')
    elas_3     ${\varepsilon_3}$  (long_name='Inverse elasticity of labour supply')
    alpha_c    ${\alpha_c}$       (long_name='Share of imports in consumption')
    mu         $\mu$              (long_name='Elasticity between home and imported goods')
    nu         $\nu$              (long_name='Net mark-up')
    psi_p      ${\varphi_P}$      (long_name='Price adjustment cost')
    psi_k      ${\varphi_K}$      (long_name='Capital adjustment cost')
    psi_b      ${\psi_B}$         (long_name='Slope of the risk premium')
    delta      $\delta$           (long_name='Depreciation rate')
    alpha_i    ${\alpha_i}$       (long_name='Share of imports in investment')
    alpha_g    ${\alpha_g}$       (long_name='Share of imports in government spending')
    phi_pi     ${\phi_{pH}}$      (long_name='Response of the interest rate to inflation')
    g_y        ${s_g}$            (long_name='Government spending over GDP')
    oil_y      ${s_o}$            (long_name='Oil revenue over GDP')
    rho_a      ${\rho_A}$         (long_name='Persistence of technology')
    rho_o      ${\rho_o}$         (long_name='Persistence of oil revenue')
    rho_g      ${\rho_g}$         (long_name='Persistence of government spending')
    rho_ystar  ${\rho_{y^*}}$     (long_name='Persistence of foreign output')
    rho_rstar  ${\rho_{i^*}}$     (long_name='Persistence of the foreign interest rate')
    corr_og    ${\varrho_{og}}$   (long_name='Correlation of the oil and spending shocks')
    g_bar      $\bar{G}$          (long_name='Steady government spending')
    oil_bar    $\bar{O}$          (long_name='Steady oil revenue')
    yx_bar     ${\bar{Y}_x}$      (long_name='Steady non-oil exports');

// Table 1's posterior means.
alpha   = 0.41;
beta    = 0.98;
elas_1  = 2.4;
elas_2  = 2;
elas_3  = 1.09;
alpha_c = 0.15;
mu      = 1.1;
nu      = 0.7;
psi_p   = 20.12;

g_y     = 0.16;  // Table 2.
corr_og = 0;

// The paper prints no other value.
// Borrowed: from Zare Shahneh, Nasrollahi and Parsa.
delta = 0.025;  rho_a = 0.629;  rho_o = 0.681;  rho_g = 0.43;
// Borrowed: from Farzinvash, Ehsani and Keshavarz. The price of capital has an elasticity
// of 0.25 to the investment rate, and oil pays for 48% of government spending.
psi_k = 0.25/delta;  oil_y = 0.48*g_y;
phi_pi = 1.5;  // Borrowed: from new_keynesian.mod.
// Assumed: round values.
alpha_i = 0.5;  alpha_g = 0.2;  psi_b = 0.01;  rho_ystar = 0.8;  rho_rstar = 0.8;

model_local_variable theta $\theta$ kernel ${\rho_{t,t+1}}$ r_bar $\bar{i}$;

model;
    // Derived: the elasticity between varieties is that of (1) and (11); (3) prints nu.
    # theta = (1 + nu)/nu;
    # kernel = beta*(c(+1)/c)^(-elas_1);  // (10)
    # r_bar = 1/beta - 1;

    [name='Production']  // (4)
    z = a*k(-1)^alpha*l^(1 - alpha);

    [name='Uses of output']  // (5)
    z = yh + yx;

    // The export price is exogenous in foreign currency, so only foreign output moves exports.
    [name='Export demand']  // (12)
    yx = yx_bar*ystar;

    [name='Factor proportions']  // (16)
    r*k(-1) = alpha/(1 - alpha)*w*l;

    [name='Marginal cost']
    mc = w*l/((1 - alpha)*z);

    [name='Price adjustment cost']  // (7)
    ac = psi_p/2*(pih - 1)^2/pih*ph*yh;

    // Derived: (17) is illegible; this maximises (8) given (7), (9) and the demand for a variety.
    [name='Price setting']
    theta*(1 - mc/ph - ac/(ph*yh)) = 1 - psi_p*(pih - 1)
        + kernel/pi(+1)*psi_p/2*(pih(+1)^2 - 1)*yh(+1)/yh;

    // Derived: the elasticity is mu and the weight alpha_c, so that (39) is the price of (20).
    [name='Consumer price index']  // (39)
    1 = (1 - alpha_c)*ph^(1 - mu) + alpha_c*q^(1 - mu);

    [name='Consumption of home goods']  // (24)
    ch = (1 - alpha_c)*ph^(-mu)*c;

    [name='Consumption of imports']  // (25)
    cf = alpha_c*q^(-mu)*c;

    // Derived: the price of the bundle (29). The paper's (30) and (31) use the consumer price
    // index, which is right only if alpha_i equals alpha_c. Assumed: its elasticity is mu too.
    [name='Price of investment']
    pinv^(1 - mu) = (1 - alpha_i)*ph^(1 - mu) + alpha_i*q^(1 - mu);

    [name='Investment in home goods']  // (30)
    ih = (1 - alpha_i)*(ph/pinv)^(-mu)*(i + ac_k);

    [name='Investment in imports']  // (31)
    im_i = alpha_i*(q/pinv)^(-mu)*(i + ac_k);

    [name='Capital accumulation']  // (32)
    i = k - (1 - delta)*k(-1);

    // Assumed: the paper says that new investment is costly, but prints no cost. This is quadratic.
    [name='Capital adjustment cost']
    ac_k = psi_k/2*(k - k(-1))^2/k(-1);

    // Derived: from (26) and (27); the paper does not print it.
    [name='Euler equation for capital']
    pinv*(1 + psi_k*(k/k(-1) - 1))
        = kernel*(r(+1) + pinv(+1)*(1 - delta + psi_k/2*((k(+1)/k)^2 - 1)));

    [name='Euler equation for bonds']  // (33)
    1 = (1 + rn)*kernel/pi(+1);

    [name='Labour supply']  // (34)
    l^elas_3 = w*c^(-elas_1);

    // Assumed: money has a weight of one in utility. It only scales m and tr.
    [name='Money demand']  // (35)
    m^(-elas_2) = c^(-elas_1)*rn/(1 + rn);

    [name='Interest parity']  // (36), (38)
    1 = (1 + rstar)*rp*kernel*ds(+1)/pi(+1);

    // Derived: the premium falls as foreign assets rise, as the paper's text says; (37) has a plus.
    [name='Risk premium']
    rp = exp(-psi_b*q*b/y);

    [name='Government budget']  // (41)
    ((1 - alpha_g)*ph + alpha_g*q)*g + tr = m - m(-1)/pi + q*oil;

    [name='Imports']  // (43)
    im = cf + im_i + alpha_g*g;

    // Oil is all exported, so it cancels from the two sides of (46).
    [name='Market for home goods']  // (46)
    yh = ch + ih + (1 - alpha_g)*g + ac/ph;

    [name='GDP']  // (44), (45)
    y = z + oil;

    // Derived: the sum of the budgets (9), (27) and (41), with home bonds in zero net supply.
    [name='Balance of payments']
    b = (1 + rstar(-1))*rp(-1)*b(-1) + yx + oil - im;

    [name='Monetary policy']  // (47)
    rn = r_bar + phi_pi*(pih - 1);

    [name='Inflation of home goods']
    pih = pi*ph/ph(-1);

    [name='Nominal depreciation']
    ds = pi*q/q(-1);

    [name='Technology']  // (6)
    a = rho_a*a(-1) + 1 - rho_a + e_a;

    [name='Foreign output']  // (13)
    ystar = rho_ystar*ystar(-1) + 1 - rho_ystar + e_ystar;

    [name='Foreign interest rate']  // (28)
    rstar = rho_rstar*rstar(-1) + (1 - rho_rstar)*r_bar + e_rstar;

    // The next two shocks are fractions of the steady state.
    [name='Oil revenue']  // (40)
    oil = rho_o*oil(-1) + (1 - rho_o + e_o)*oil_bar;

    [name='Government spending']  // (42)
    g = rho_g*g(-1) + (1 - rho_g + e_g)*g_bar;

@#for name in ["y", "c", "i", "g", "cf", "im"]
    [name='Log deviation of @{name}']
    @{name}_hat = log(@{name}/steady_state(@{name}));
@#endfor
end;

// Relative prices are one and foreign bonds zero; non-oil exports balance trade.
steady_state_model;
    a = 1;  ystar = 1;  ph = 1;  pinv = 1;  q = 1;  ds = 1;  pi = 1;  pih = 1;  rp = 1;
    b = 0;  ac = 0;  ac_k = 0;
    rn = 1/beta - 1;
    rstar = rn;
    r = rn + delta;
    mc = 1/(1 + nu);
    k_l = (alpha*mc/r)^(1/(1 - alpha));
    w = (1 - alpha)*mc*k_l^alpha;
    y_l = k_l^alpha/(1 - oil_y);
    c_l = (1 - g_y)*y_l - delta*k_l;
    l = (w*c_l^(-elas_1))^(1/(elas_1 + elas_3));
    k = k_l*l;
    z = k_l^alpha*l;
    y = y_l*l;
    c = c_l*l;
    i = delta*k;
    g_bar = g_y*y;
    g = g_bar;
    oil_bar = oil_y*y;
    oil = oil_bar;
    ch = (1 - alpha_c)*c;
    cf = alpha_c*c;
    ih = (1 - alpha_i)*i;
    im_i = alpha_i*i;
    im = cf + im_i + alpha_g*g;
    yx_bar = im - oil;
    yx = yx_bar;
    yh = z - yx;
    m = (c^(-elas_1)*rn/(1 + rn))^(-1/elas_2);
    tr = oil - g;
    y_hat = 0;  c_hat = 0;  i_hat = 0;  g_hat = 0;  cf_hat = 0;  im_hat = 0;
end;

shocks;
    var e_a;     stderr 0.024;                   // Borrowed: with rho_a.
    var e_o;     stderr 0.16;                    // Borrowed: with rho_o.
    var e_g;     stderr 0.07*sqrt(1 - rho_g^2);  // Derived: Table 3 gives g a standard deviation of 0.07.
    var e_ystar; stderr 0.01;                    // Assumed.
    var e_rstar; stderr 0.0025;                  // Assumed.
    corr e_o, e_g = corr_og;
end;

steady;
check;

@#if simulate_data
    // A hundred quarters, as in the paper, after 200 that are dropped.
    set_dynare_seed(1);
    stoch_simul(order=1, periods=300, irf=0, noprint);
    simulated = [y_hat(:), c_hat(:), i_hat(:), g_hat(:)];
    file = fopen('home_bias_simulated.csv', 'w');
    fprintf(file, 'y_hat,c_hat,i_hat,g_hat\n');
    fprintf(file, '%.8f,%.8f,%.8f,%.8f\n', simulated(201:end, :)');
    fclose(file);
@#endif

// Responses at the paper's estimates.
stoch_simul(order=1, periods=0, irf=40, print, nofunctions) y_hat c_hat i_hat cf_hat im_hat pi rn q ds;

// Table 1's families and prior means. The search starts from the paper's estimates.
// Assumed: the standard deviations, which the paper does not print.
estimated_params;
    alpha,   beta_pdf,  0.45, 0.05;
    beta,    beta_pdf,  0.98, 0.005;
    elas_1,  gamma_pdf, 1.5,  0.5;
    alpha_c, beta_pdf,  0.2,  0.05;
    elas_2,  gamma_pdf, 2,    0.25;  // Money affects nothing else, so no data can move it.
    elas_3,  gamma_pdf, 1,    0.25;
    mu,      gamma_pdf, 1.1,  0.2;
    nu,      gamma_pdf, 0.2,  0.15;
    psi_p,   gamma_pdf, 20,   5;
end;

estimated_params_init(use_calibration);
end;

// Assumed: the paper does not list its observed series; these are those of its Table 3.
varobs y_hat c_hat i_hat g_hat;

estimation(datafile='home_bias_simulated.csv',
@#if likelihood_only
    mode_compute=0, mh_replic=0, smoother, plot_priors=0
@#elseif full_chains
    // Borrowed: the paper gives no length; this is that of Zare Shahneh, Nasrollahi and Parsa.
    mode_compute=4, mh_replic=1000000, mh_nblocks=5, mh_jscale=0.7
@#else
    mode_compute=4, mh_replic=10000, mh_nblocks=2, mh_jscale=0.7
@#endif
    ) y_hat q;

@#if likelihood_only
    shock_decomposition(parameter_set=calibration, nograph) y_hat q;
@#else
    shock_decomposition(parameter_set=posterior_mean, nograph) y_hat q;
@#endif

// Dynare would draw a decomposition even in a run with nograph.
if ~options_.nograph
    plot_shock_decomposition y_hat q;
end
