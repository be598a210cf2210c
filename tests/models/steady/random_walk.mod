// Any price level is a steady state.
var p inflation wage r;
varexo e;

model(linear);
inflation = p - p(-1);
inflation = 0.5*inflation(-1) + e;
wage = p + r;
r = 2 + 0.5*r(-1);
end;

initval;
p = 1;
wage = 2;
end;

steady;
