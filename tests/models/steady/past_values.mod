@#include "growth.inc"

initval;
a = 1;
k = 3;
end;

histval;
k(0) = k/2;
y(0) = 1.1;
y(-1) = 1.2;
y(-2) = 1.3;
e(0) = 0.01;
e(-1) = 0.02;
end;

oo_.history = M_.endo_histval;
oo_.exo_history = M_.exo_histval;
