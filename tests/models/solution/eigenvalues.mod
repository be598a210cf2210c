// Complex, real and explosive roots, none of them zero or infinite.
var x p z;
varexo e;

model(linear);
x = 0.99*x(+1) + z;
p = 0.2*p(+1) - 0.3*p(-1) + x;
z = 1.2*z(-1) - 0.5*z(-2) + e;
end;

check;
