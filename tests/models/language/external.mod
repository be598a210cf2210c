// External functions with numerical and with given derivatives.
var x y;
varexo e;
external_function(name=product_of, nargs=2);
external_function(name=cubed, first_deriv_provided, second_deriv_provided);
model;
x = 0.5 + 0.5*x(-1) + e;
y = product_of(x, 2*x(+1)) + cubed(x(-1));
end;
initval; x = 1; y = 3; end;
shocks; var e; stderr 0.1; end;
stoch_simul(order=2, irf=0, noprint);
