// A growth model with static, backward, mixed and forward variables, and correlated shocks.
var y c k a h b i;
varexo e u;
parameters beta rho alpha delta gamma;
beta = 0.98; rho = 0.9; alpha = 0.33; delta = 0.05; gamma = 2;

model;
c^(-gamma) = beta*c(+1)^(-gamma)*(alpha*exp(a(+1))*k^(alpha-1) + 1 - delta);
y = exp(a + b)*k(-1)^alpha;
i = y - c;
k = i + (1-delta)*k(-1);
a = rho*a(-1) + e*exp(b(-1));
b = 0.5*b(-1) + u + 0.3*u^2;
h = 0.5*h(+1) + 0.2*h(-1) + c*y(+1);
end;

steady_state_model;
a = 0; b = 0;
k = ((1/beta - 1 + delta)/alpha)^(1/(alpha-1));
y = k^alpha; i = delta*k; c = y - i; h = c*y/0.3;
end;

shocks;
var e = 0.02^2; var u = 0.03^2; corr e, u = 0.3;
end;

steady;
