@#include "growth.inc"
varobs y c;

shocks;
var a = 100;
var y = 100;
end;

series = [1; 2; 3];
shocks(overwrite);
corr a, e = -0.5;
var a; stderr 2*alpha;
var e = 0.09;
var c; stderr 0.1;
var y = 0.04;
var c, y = 0.001;
var tax; periods 2:6; values 0.1;
var e; periods 1:3 5; values (series) -2;
end;
oo_.horizon = M_.exo_det_length;

mshocks;
var a; periods 4; values 1.1;
end;

oo_.errors = M_.H;
oo_.correlation = M_.Correlation_matrix;
oo_.paths = [];
for i = 1:length(M_.det_shocks)
    s = M_.det_shocks(i);
    oo_.paths = [oo_.paths; s.exo_det, s.exo_id, s.multiplicative, size(s.periods), s.periods(end), size(s.value), s.value(end)];
end
