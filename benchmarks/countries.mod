// Any number of countries that share risk completely and pay to adjust their capital: five equations
// each, and one for the world. A benchmark defines `countries`, includes this file and adds its commands.

@#ifndef closed_form
  @#define closed_form = true
@#endif

var c
@#for j in 1:countries
    y@{j} k@{j} i@{j} q@{j} z@{j}
@#endfor
;
varexo
@#for j in 1:countries
    e@{j}
@#endfor
;
parameters alpha beta delta phi rho;
alpha = 0.33; beta = 0.99; delta = 0.025; phi = 10; rho = 0.95;

model;
@#for j in 1:countries
    y@{j} = exp(z@{j}) * k@{j}(-1)^alpha;
    k@{j} = (1-delta)*k@{j}(-1) + i@{j};
    q@{j} = 1 + phi*(i@{j}/k@{j}(-1) - delta);
    q@{j} = beta*c/c(+1) * (alpha*y@{j}(+1)/k@{j} + (1-delta)*q@{j}(+1));
    z@{j} = rho*z@{j}(-1) + e@{j};
@#endfor
    @{countries}*c = 0
@#for j in 1:countries
    + y@{j} - i@{j}
@#endfor
    ;
end;

@#if closed_form
steady_state_model;
    capital = (alpha/(1/beta - 1 + delta))^(1/(1-alpha));
    c = capital^alpha - delta*capital;
  @#for j in 1:countries
    k@{j} = capital; y@{j} = capital^alpha; i@{j} = delta*capital; q@{j} = 1; z@{j} = 0;
  @#endfor
end;
@#else
initval;
    c = 2.3;
  @#for j in 1:countries
    k@{j} = 28; y@{j} = 3; i@{j} = 0.7; q@{j} = 1;
  @#endfor
end;
@#endif

shocks;
@#for j in 1:countries
    var e@{j}; stderr 0.01;
@#endfor
end;
steady;
