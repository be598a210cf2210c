/*
 * A real business cycle model with technology and government spending shocks.
 *
 * A household maximises  E sum beta^t [ log(c) - psi * n^(1+phi) / (1+phi) ],
 * and competitive firms produce with capital and labour. This is the textbook
 * model that follows Kydland and Prescott (1982), at a quarterly frequency.
 *
 * Run it with:  pydynare rbc.mod
 */

var
    y   $y$  (long_name='Output')
    c   $c$  (long_name='Consumption')
    i   $i$  (long_name='Investment')
    k   $k$  (long_name='Capital at the end of the quarter')
    n   $n$  (long_name='Hours worked')
    w   $w$  (long_name='Real wage')
    r   $r$  (long_name='Rental rate of capital')
    a   $a$  (long_name='Log of technology')
    g   $g$  (long_name='Government spending')
;

varexo
    e_a  ${\varepsilon^a}$  (long_name='Technology shock')
    e_g  ${\varepsilon^g}$  (long_name='Government spending shock')
;

parameters
    alpha    $\alpha$    (long_name='Capital share')
    beta     $\beta$     (long_name='Discount factor')
    delta    $\delta$    (long_name='Depreciation rate')
    phi      $\varphi$   (long_name='Inverse of the Frisch elasticity')
    psi      $\psi$      (long_name='Weight of the disutility of work')
    rho_a    ${\rho_a}$  (long_name='Persistence of technology')
    rho_g    ${\rho_g}$  (long_name='Persistence of government spending')
    g_share  ${s_g}$     (long_name='Share of government spending in output')
    g_bar    ${\bar g}$  (long_name='Government spending in the steady state')
;

alpha   = 0.33;
beta    = 0.99;
delta   = 0.025;
phi     = 1;
rho_a   = 0.95;
rho_g   = 0.9;
g_share = 0.2;

// A variable is dated when it is chosen, so production uses k(-1).
model;
    [name='Euler equation']
    1/c = beta/c(+1) * (r(+1) + 1 - delta);

    [name='Labour supply']
    psi * n^phi * c = w;

    [name='Production']
    y = exp(a) * k(-1)^alpha * n^(1-alpha);

    [name='Labour demand']
    w = (1-alpha) * y/n;

    [name='Capital demand']
    r = alpha * y/k(-1);

    [name='Capital accumulation']
    k = (1-delta)*k(-1) + i;

    [name='Resource constraint']
    y = c + i + g;

    [name='Technology']
    a = rho_a*a(-1) + e_a;

    [name='Government spending']
    log(g/g_bar) = rho_g*log(g(-1)/g_bar) + e_g;
end;

// The steady state in closed form. It also sets psi, so that a third of the
// time is spent working, and g_bar, so that spending has its share of output.
steady_state_model;
    a = 0;
    n = 1/3;
    r = 1/beta - 1 + delta;
    k = n * (alpha/r)^(1/(1-alpha));
    y = k^alpha * n^(1-alpha);
    w = (1-alpha) * y/n;
    i = delta*k;
    g_bar = g_share*y;
    g = g_bar;
    c = y - i - g;
    psi = w / (c * n^phi);
end;

shocks;
    var e_a; stderr 0.007;
    var e_g; stderr 0.01;
end;

steady;
check;

// Impulse responses over ten years, and the moments of HP-filtered series.
stoch_simul(order=1, irf=40, hp_filter=1600) y c i n w r;
