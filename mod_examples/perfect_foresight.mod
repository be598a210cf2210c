/*
 * An announced tax cut in a growth model, under perfect foresight.
 *
 * In period 1 households learn that the tax on capital income will fall for good in period 9,
 * and that a wave of public spending will come in periods 3 to 6. The economy moves from the
 * old steady state to the new one. Investment cannot fall below 0.15, and that
 * bound binds for a while: mu is its shadow price.
 *
 * Run it with:  pydynare perfect_foresight.mod
 */

var
    y   $y$    (long_name='Output')
    c   $c$    (long_name='Consumption')
    i   $i$    (long_name='Investment')
    k   $k$    (long_name='Capital at the end of the year')
    mu  $\mu$  (long_name='Shadow price of the bound on investment')
;

varexo
    tax  $\tau$  (long_name='Tax on capital income')
    g    $g$     (long_name='Government spending')
;

parameters
    alpha  $\alpha$  (long_name='Capital share')
    beta   $\beta$   (long_name='Discount factor')
    delta  $\delta$  (long_name='Depreciation rate')
    sigma  $\sigma$  (long_name='Relative risk aversion')
;

alpha = 0.33;
beta  = 0.96;
delta = 0.08;
sigma = 2;

model;
    [name='Euler equation']
    c^(-sigma) - mu = beta * (c(+1)^(-sigma) * ((1-tax(+1)) * alpha*y(+1)/k + 1 - delta)
                              - mu(+1) * (1-delta));

    [name='Production']
    y = k(-1)^alpha;

    [name='Capital']
    k = (1-delta) * k(-1) + i;

    [name='Resources']
    y = c + i + g;

    // Either mu = 0, or investment is at its bound and mu > 0.
    [name='Bound on investment', mcp='i > 0.15']
    mu = 0;
end;

steady_state_model;
    k  = ((1-tax) * alpha / (1/beta - 1 + delta))^(1/(1-alpha));
    y  = k^alpha;
    i  = delta * k;
    c  = y - i - g;
    mu = 0;
end;

// Where the economy starts.
initval;
    tax = 0.35;
    g   = 0.25;
end;
steady;

// Where it ends. From period 1 on these values hold, except where `shocks` says otherwise.
endval;
    tax = 0.25;
end;
steady;

shocks;
    var tax;
    periods 1:8;
    values 0.35;

    var g;
    periods 3:6;
    values 0.4;
end;

perfect_foresight_setup(periods=100);
perfect_foresight_solver(lmmcp);

if ~options_.nograph
    dsample 0 40;
    rplot c i;
    rplot k;
    rplot mu;
end
