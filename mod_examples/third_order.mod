/*
 * A growth model in which the volatility of technology moves over time.
 *
 * A change in risk alone has no effect at first or second order: it first shows
 * in the third-order terms. Pruning keeps the simulated paths from exploding
 * (Andreasen, Fernandez-Villaverde and Rubio-Ramirez, 2018).
 *
 * Run it with:  pydynare third_order.mod
 */

var
    y   $y$      (long_name='Output')
    c   $c$      (long_name='Consumption')
    i   $i$      (long_name='Investment')
    k   $k$      (long_name='Capital at the end of the quarter')
    rf  ${r^f}$  (long_name='Gross risk-free rate')
    rp  ${r^p}$  (long_name='Risk premium on capital, in basis points a year')
    a   $a$      (long_name='Log of technology')
    s   $s$      (long_name='Log of volatility, relative to its mean')
;

varexo
    e_a  ${\varepsilon^a}$  (long_name='Technology shock')
    e_s  ${\varepsilon^s}$  (long_name='Volatility shock')
;

parameters
    alpha    $\alpha$      (long_name='Capital share')
    beta     $\beta$       (long_name='Discount factor')
    delta    $\delta$      (long_name='Depreciation rate')
    gamma    $\gamma$      (long_name='Relative risk aversion')
    rho_a    ${\rho_a}$    (long_name='Persistence of technology')
    rho_s    ${\rho_s}$    (long_name='Persistence of volatility')
    sigma_a  ${\sigma_a}$  (long_name='Usual size of technology shocks')
    sigma_s  ${\sigma_s}$  (long_name='Size of volatility shocks')
;

alpha   = 0.33;
beta    = 0.99;
delta   = 0.025;
gamma   = 5;
rho_a   = 0.95;
rho_s   = 0.9;
sigma_a = 0.01;
sigma_s = 0.15;

model;
    // The stochastic discount factor between this quarter and the next.
    # m = beta * (c(+1)/c)^(-gamma);

    [name='Euler equation for capital']
    1 = m * (alpha*y(+1)/k + 1 - delta);

    [name='Euler equation for bonds']
    1 = m * rf;

    // Zero at first order and constant at second; at third it moves with volatility.
    [name='Risk premium']
    rp = 40000 * (alpha*y(+1)/k + 1 - delta - rf);

    [name='Production']
    y = exp(a) * k(-1)^alpha;

    [name='Capital accumulation']
    k = (1-delta)*k(-1) + i;

    [name='Resource constraint']
    y = c + i;

    [name='Technology']
    a = rho_a*a(-1) + sigma_a*exp(s)*e_a;

    [name='Volatility']
    s = rho_s*s(-1) + sigma_s*e_s;
end;

steady_state_model;
    a  = 0;
    s  = 0;
    rf = 1/beta;
    rp = 0;
    k  = (alpha / (rf - 1 + delta))^(1/(1-alpha));
    y  = k^alpha;
    i  = delta*k;
    c  = y - i;
end;

// The sizes of the shocks are in the equations.
shocks;
    var e_a = 1;
    var e_s = 1;
end;

steady;
check;

// Beyond first order a response depends on where the economy starts, so each is
// an average over `replic` simulated paths. The small responses of quantities to
// volatility need many more paths than the risk premium's does.
stoch_simul(order=3, pruning, irf=40, replic=200) y c i rf rp;
