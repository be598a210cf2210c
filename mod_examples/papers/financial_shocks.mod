/*
 * Financial shocks and the labour market in a cashless economy, after
 * Farzinvash, Ehsani and Keshavarz (2015).
 *
 * Entrepreneurs pay a premium that rises with their leverage. Employment
 * agencies hire in a search market and bargain over staggered nominal wages.
 * Retailers set Calvo prices, and the government receives the oil revenue.
 *
 * Numbers in brackets are the paper's equations. Where the paper cannot be
 * followed, a comment says "Derived" (from its stated problem), "Borrowed"
 * (from another paper) or "Assumed". The data are simulated from this model.
 *
 *   pydynare financial_shocks
 *   pydynare financial_shocks --vary chi=0.091,0.045    the paper's Figure 3
 *
 *   -Dfull_chains=true       five chains of a million draws
 *   -Dlikelihood_only=true   evaluate and smooth at the starting point; no search, no draws
 *   -Dsimulate_data=true     write financial_shocks_simulated.csv anew, and estimate on it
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
    c       $c$                (long_name='Household consumption')
    y       $y$                (long_name='Non-oil output')
    gdp     ${y^T}$            (long_name='GDP')
    k       $k$                (long_name='Capital at the end of the quarter')
    i       $i$                (long_name='Investment')
    pk      ${p^k}$            (long_name='Price of capital')
    rk      ${r^k}$            (long_name='Gross return on capital')
    s       $s$                (long_name='Gross external finance premium')
    nw      $N$                (long_name='Net worth at the end of the quarter')
    equity  ${V^e}$            (long_name='Equity of entrepreneurs before exits')
    ce      ${c^e}$            (long_name='Consumption of entrepreneurs who exit')
    pw      ${p^w}$            (long_name='Relative price of wholesale goods')
    pl      ${p^l}$            (long_name='Price of labour services')
    n       $n$                (long_name='Employment at the end of the quarter')
    u       $u$                (long_name='Unemployment rate')
    v       $v$                (long_name='Vacancies')
    m       $m$                (long_name='Matches')
    sl      ${s^l}$            (long_name='Job-finding rate')
    ql      ${q^l}$            (long_name='Vacancy-filling rate')
    x       $x$                (long_name='Hiring rate')
    J       $J$                (long_name='Value of a worker to an agency')
    H       $H$                (long_name='Surplus of a worker')
    w       $w$                (long_name='Average real wage')
    w_star  ${w^*}$            (long_name='Newly bargained real wage')
    pi      $\pi$              (long_name='Gross inflation')
    p_star  ${p^*}$            (long_name='Relative reset price')
    costs   ${F^c}$            (long_name='Discounted costs of a retailer')
    sales   ${F^s}$            (long_name='Discounted sales of a retailer')
    rn      ${r^n}$            (long_name='Gross nominal interest rate')
    g       $g$                (long_name='Government spending')
    o       $o$                (long_name='Oil revenue')
    tax     $T$                (long_name='Taxes net of benefits')
    z       $z$                (long_name='Technology')
    gam     $\gamma$           (long_name='Financial wealth disturbance')
    tau     $\tau$             (long_name='Efficiency of investment')
    nu      $\nu$              (long_name='Monetary policy disturbance')

    // Logarithmic deviations from the steady state, for the data and the figures.
    gdp_hat   ${\hat y^T}$     (long_name='GDP (log)')
    pi_hat    ${\hat\pi}$      (long_name='Inflation')
    loan_hat  ${\hat r^l}$     (long_name='Loan rate')
    u_hat     ${\hat u}$       (long_name='Unemployment (log)')
    nw_hat    ${\hat N}$       (long_name='Net worth (log)')
    s_hat     ${\hat s}$       (long_name='Finance premium')
    i_hat     ${\hat\imath}$   (long_name='Investment (log)')
    pk_hat    ${\hat p^k}$     (long_name='Price of capital (log)')
    v_hat     ${\hat v}$       (long_name='Vacancies (log)')
    sl_hat    ${\hat s^l}$     (long_name='Job-finding rate (log)')
;

varexo
    e_gam  ${\varepsilon^\gamma}$  (long_name='Loss of net worth')
    e_z    ${\varepsilon^z}$       (long_name='Technology shock')
    e_tau  ${\varepsilon^\tau}$    (long_name='Investment shock')
    e_o    ${\varepsilon^o}$       (long_name='Oil revenue shock')
    e_g    ${\varepsilon^g}$       (long_name='Government spending shock')
    e_nu   ${\varepsilon^\nu}$     (long_name='Monetary policy shock')
;

parameters
    beta     $\beta$           (long_name='Discount factor')
    alpha    $\alpha$          (long_name='Capital share')
    delta    $\delta$          (long_name='Depreciation rate')
    epsilon  $\epsilon$        (long_name='Elasticity of substitution between goods')
    psi      $\Psi$            (long_name='Share of prices that are not reset')
    mu       $\mu$             (long_name='Indexation of prices')
    rho_n    ${\rho_n}$        (long_name='Share of workers who keep their job')
    sigma    $\sigma$          (long_name='Elasticity of matches to vacancies')
    sl_bar   ${\bar s^l}$      (long_name='Job-finding rate in the steady state')
    b_tilde  ${\tilde b}$      (long_name='Benefit relative to what a worker contributes')
    g_share  ${s_g}$           (long_name='Government spending over GDP')
    o_share  ${s_o}$           (long_name='Oil revenue over government spending')
    rho_r    ${\rho_r}$        (long_name='Interest rate smoothing')
    rho_pi   ${\rho_\pi}$      (long_name='Response to inflation, less one')
    rho_y    ${\rho_y}$        (long_name='Response to output')
    rho_g    ${\rho_g}$        (long_name='Persistence of government spending')
    chi      $\chi$            (long_name='Elasticity of the premium to leverage')
    xi       $\xi$             (long_name='Capital adjustment cost')
    lambda   $\lambda$         (long_name='Share of wages that are not bargained')
    ql_bar   ${\bar q^l}$      (long_name='Vacancy-filling rate in the steady state')
    eta_e    ${\eta^e}$        (long_name='Survival rate of entrepreneurs')
    eta      $\eta$            (long_name='Bargaining power of workers')
    rho_gam  ${\rho_\gamma}$   (long_name='Persistence of the financial disturbance')
    rho_nu   ${\rho_\nu}$      (long_name='Persistence of the policy disturbance')
    rho_o    ${\rho_o}$        (long_name='Persistence of oil revenue')
    rho_z    ${\rho_z}$        (long_name='Persistence of technology')
    rho_tau  ${\rho_\tau}$     (long_name='Persistence of the efficiency of investment')
    kappa    $\kappa$          (long_name='Hiring cost')
    sigma_m  ${\sigma_m}$      (long_name='Efficiency of matching')
    b_bar    ${\bar b}$        (long_name='Unemployment benefit')
    g_bar    ${\bar g}$        (long_name='Government spending in the steady state')
;

// Table 1. The steady state sets kappa, sigma_m, b_bar and g_bar.
beta    = 0.98;
alpha   = 0.428;
delta   = 0.014;  // Derived: the table has 0.14 too, which would be 45% a year.
epsilon = 4.33;
psi     = 0.58;
mu      = 0.6019;
rho_n   = 0.927;
sigma   = 0.5;    // Derived: the table's 0.5 is the elasticity, since sl_bar and ql_bar fix the efficiency.
sl_bar  = 0.7;
g_share = 0.23;
o_share = 0.48;
rho_g   = 0.44;

// Borrowed: Shimer's (2005) value, to which the paper refers.
b_tilde = 0.4;

// Borrowed: the paper prints no coefficients for (59). The rule and these values are Iacoviello's (2005).
rho_r  = 0.73;
rho_pi = 0.27;
rho_y  = 0.13;

// Table 2's posterior means.
// Derived: its two columns are swapped, for the one headed "posterior" holds the round numbers.
chi     = 0.091;  // The text has 0.91, eighteen times the prior mean.
xi      = 0.2527;
lambda  = 0.7637;
ql_bar  = 0.9234;
eta_e   = 0.9522;
eta     = 0.3557;
rho_gam = 0.5178;
rho_nu  = 0.0958;
rho_o   = 0.49;
rho_z   = 0.4478;
rho_tau = 0.98;

// A stock is dated when it is chosen, so production uses k(-1) and n(-1).
// Assumed: no trend inflation, so the indexation of wages to it in (39) drops out.
model;
    // Derived: the paper's discount factor c(+1)/c is upside down.
    # discount = beta * c/c(+1);
    # hiring_cost = kappa/2 * x^2 * n(-1);
    # adjustment_cost = xi/2 * (i/k(-1) - delta)^2 * k(-1);

    // Households

    [name='Euler equation, from (1)-(3)']
    1 = discount * rn/pi(+1);

    // Entrepreneurs

    [name='Production (16), (61)']
    y = z * k(-1)^alpha * n(-1)^(1-alpha);

    [name='Demand for labour services (17)']
    pl = pw * (1-alpha) * y/n(-1);

    [name='Return on capital (18)']
    rk = (pw*alpha*y/k(-1) + (1-delta)*pk) / pk(-1);

    [name='Demand for capital (14)']
    rk(+1) = s * rn/pi(+1);

    [name='External finance premium (8)']
    s = (pk*k/nw)^chi;

    [name='Equity: the return on capital less the debt (6), (19)']
    equity = rk*pk(-1)*k(-1) - s(-1)*rn(-1)/pi * (pk(-1)*k(-1) - nw(-1));

    // What gam takes from the survivors goes to households as a lump sum.
    [name='Net worth (19)']
    nw = eta_e * gam * equity;

    [name='Consumption of entrepreneurs (21)']
    ce = (1-eta_e) * equity;

    // The labour market

    [name='Matching (23)']
    m = sigma_m * v^sigma * u^(1-sigma);

    [name='Employment (24), (27)']
    n = rho_n*n(-1) + m;

    [name='Unemployment (25)']
    u = 1 - n(-1);

    [name='Job finding']
    sl = m/u;

    [name='Vacancy filling']
    ql = m/v;

    [name='Hiring rate (26)']
    x = ql*v / n(-1);

    [name='Hiring (31)']
    kappa*x = discount * J(+1);

    // Derived: putting (31) into (30) gives a plus before kappa/2, where (32)-(34) have a minus.
    [name='Value of a worker (34)']
    J = pl - w + kappa/2*x^2 + rho_n*kappa*x;

    // Derived: the surplus is V - U, and this quarter's matches are next quarter's workers.
    [name='Surplus of a worker (35)-(38)']
    H = w - b_bar + (rho_n - sl) * discount * H(+1);

    // Derived: (42) has misplaced indices, so this is the sharing rule that it solves. J and H belong to
    // the average wage, and the slopes, from (30) and (40), carry them to the new one, to first order.
    # agency_slope = 1/(1 - lambda*beta);
    # worker_slope = 1/(1 - rho_n*lambda*beta);
    [name='Staggered Nash bargaining (41)-(43)']
    eta * (J - agency_slope*(w_star - w)) = (1-eta) * (H + worker_slope*(w_star - w));

    [name='Average wage (44)']
    w = (1-lambda)*w_star + lambda*w(-1)/pi;

    // Capital producers

    [name='Capital accumulation (45)']
    k = tau*i + (1-delta)*k(-1);

    // Derived: (48) repeats the cost in (47) instead of its derivative.
    [name='Supply of capital (48)']
    pk*tau = 1 + xi*(i/k(-1) - delta);

    // Retailers. Price dispersion is of second order, and (60) leaves it out.
    // Derived: Table 1 has a degree of indexation that (52)-(54) lack. It enters as in Keshavarz (2019).

    [name='Discounted costs (53)']
    costs = pw*y + psi * discount * (pi(+1)/pi^mu)^epsilon * costs(+1);

    [name='Discounted sales (53)']
    sales = y + psi * discount * (pi(+1)/pi^mu)^(epsilon-1) * sales(+1);

    [name='Reset price (53)']
    p_star = epsilon/(epsilon-1) * costs/sales;

    [name='Price level (54)']
    1 = psi*(pi(-1)^mu/pi)^(1-epsilon) + (1-psi)*p_star^(1-epsilon);

    // Government, central bank and market clearing

    [name='Government budget (55)']
    g = tax + o;

    // Derived: the y and r that (59) dates inside its bracket are steady-state values.
    [name='Interest rate rule (59)']
    rn = rn(-1)^rho_r * (pi(-1)^(1+rho_pi) * (y(-1)/steady_state(y))^rho_y / beta)^(1-rho_r) * nu;

    // Derived: the budgets (3) and (55) add up to a constraint with oil revenue, which (60) omits.
    [name='GDP']
    gdp = y + o;

    [name='Resource constraint (60)']
    gdp = c + ce + i + g + adjustment_cost + hiring_cost;

    // Disturbances

    [name='Technology (5)']
    log(z) = rho_z*log(z(-1)) + e_z;

    // The minus makes the impulse a loss, as in Figure 3.
    [name='Financial wealth (20)']
    log(gam) = rho_gam*log(gam(-1)) - e_gam;

    // Derived: (46) omits the coefficient that Table 2 estimates.
    [name='Efficiency of investment (46)']
    log(tau) = rho_tau*log(tau(-1)) + e_tau;

    // Derived: the first term of (56) is the steady state.
    [name='Government spending (56)']
    log(g) = (1-rho_g)*log(g_bar) + rho_g*log(g(-1)) + e_g;

    [name='Oil revenue (57)']
    log(o) = (1-rho_o)*log(o_share*g_bar) + rho_o*log(o(-1)) + e_o;

    [name='Monetary policy disturbance']
    log(nu) = rho_nu*log(nu(-1)) + e_nu;

    // Deviations from the steady state

    [name='Observed GDP']
    gdp_hat = log(gdp/steady_state(gdp));

    [name='Observed inflation']
    pi_hat = log(pi);

    [name='Observed loan rate']
    loan_hat = log(s*rn/steady_state(rk));

    [name='Observed unemployment']
    u_hat = log(u/steady_state(u));

    @#for name in ["nw", "s", "i", "pk", "v", "sl"]
    [name='Deviation of @{name}']
    @{name}_hat = log(@{name}/steady_state(@{name}));
    @#endfor
end;

// Table 1's c/y, ce/y, i/y and t/g are not imposed: the other parameters determine them.
steady_state_model;
    z = 1; gam = 1; tau = 1; nu = 1;
    pi = 1; p_star = 1; pk = 1;
    rn = 1/beta;
    pw = (epsilon-1)/epsilon;

    // Constant net worth fixes the return on capital, and the premium then fixes leverage.
    rk = 1/eta_e;
    s = rk/rn;

    sl = sl_bar;
    ql = ql_bar;
    x = 1 - rho_n;
    u = x/(x + sl);
    n = 1 - u;
    m = x*n;
    v = m/ql;
    sigma_m = m / (v^sigma * u^(1-sigma));

    k = n * (pw*alpha/(rk - 1 + delta))^(1/(1-alpha));
    y = k^alpha * n^(1-alpha);
    i = delta*k;
    nw = k / s^(1/chi);
    equity = nw/eta_e;
    ce = (1-eta_e)*equity;
    pl = pw*(1-alpha)*y/n;

    // The hiring cost at which the bargained wage supports the job-finding rate, with the benefit (62).
    agency_share = (1-eta)*(1-b_tilde);
    kappa = agency_share*pl / (x * (1/beta - rho_n + eta*sl - agency_share*x/2));
    b_bar = b_tilde*(pl + kappa/2*x^2);
    J = kappa*x/beta;
    H = eta/(1-eta)*J;
    w = pl + kappa/2*x^2 + rho_n*kappa*x - J;
    w_star = w;

    gdp = y/(1 - o_share*g_share);
    g_bar = g_share*gdp;
    g = g_bar;
    o = o_share*g;
    tax = g - o;
    c = gdp - ce - i - g - kappa/2*x^2*n;
    sales = y/(1 - psi*beta);
    costs = pw*sales;

    gdp_hat = 0; pi_hat = 0; loan_hat = 0; u_hat = 0; nw_hat = 0;
    s_hat = 0; i_hat = 0; pk_hat = 0; v_hat = 0; sl_hat = 0;
end;

shocks;
    var e_gam; stderr 0.014;
    var e_z;   stderr 0.017;
    var e_tau; stderr 0.022;
    var e_o;   stderr 0.0468;
    var e_g;   stderr 0.05;    // Borrowed: not printed; the prior mean of the four above.
    var e_nu;  stderr 0.0029;  // Borrowed: not printed; Iacoviello's (2005), with the rule.
end;

steady;
check;

@#if simulate_data
    // Forty quarters, as in the paper, after 200 that are dropped.
    set_dynare_seed(1);
    stoch_simul(order=1, periods=240, irf=0, noprint);
    simulated = [gdp_hat(:), pi_hat(:), loan_hat(:), u_hat(:)];
    file = fopen('financial_shocks_simulated.csv', 'w');
    fprintf(file, 'gdp_hat,pi_hat,loan_hat,u_hat\n');
    fprintf(file, '%.8f,%.8f,%.8f,%.8f\n', simulated(201:end, :)');
    fclose(file);
@#endif

// Responses at the paper's estimates. Those to e_gam are its Figure 3.
stoch_simul(order=1, periods=0, irf=40, print, nofunctions)
    nw_hat s_hat i_hat pk_hat v_hat sl_hat u_hat gdp_hat pi_hat;

// Table 2's families and prior means. The search starts from the paper's estimates.
// Assumed: the standard deviations, which the paper does not print.
estimated_params;
    chi,          gamma_pdf,     0.05, 0.02;
    xi,           normal_pdf,    0.25, 0.05;
    lambda,       beta_pdf,      0.5,  0.15;
    ql_bar,       beta_pdf,      0.95, 0.02;  // It only scales vacancies, so no data can move it.
    eta_e,        beta_pdf,      0.9,  0.04;
    eta,          beta_pdf,      0.5,  0.15;
    rho_gam,      beta_pdf,      0.5,  0.2;   // Derived: printed as 0.05, beside four of 0.5.
    rho_nu,       beta_pdf,      0.5,  0.2;
    rho_o,        beta_pdf,      0.5,  0.2;
    rho_z,        beta_pdf,      0.5,  0.2;
    rho_tau,      beta_pdf,      0.5,  0.2;
    stderr e_z,   inv_gamma_pdf, 0.05, inf;
    stderr e_o,   inv_gamma_pdf, 0.05, inf;
    stderr e_gam, inv_gamma_pdf, 0.05, inf;
    stderr e_tau, inv_gamma_pdf, 0.05, inf;
end;

estimated_params_init(use_calibration);
end;

// The paper lists the monetary base as well, but its cashless model has no such variable.
varobs gdp_hat pi_hat loan_hat u_hat;

estimation(datafile='financial_shocks_simulated.csv',
@#if likelihood_only
    mode_compute=0, mh_replic=0, smoother, plot_priors=0
@#elseif full_chains
    // Borrowed: the paper gives no length; this is that of Zare Shahneh, Nasrollahi and Parsa.
    mode_compute=4, mh_replic=1000000, mh_nblocks=5, mh_jscale=0.5
@#else
    mode_compute=4, mh_replic=10000, mh_nblocks=2, mh_jscale=0.5
@#endif
    ) u_hat gdp_hat;

@#if likelihood_only
    shock_decomposition(parameter_set=calibration, nograph) u_hat gdp_hat;
@#else
    shock_decomposition(parameter_set=posterior_mean, nograph) u_hat gdp_hat;
@#endif

// Dynare would draw a decomposition even in a run with nograph.
if ~options_.nograph
    plot_shock_decomposition u_hat gdp_hat;
end
