// Dates and dseries; whatever is stored in oo_.found is compared with Dynare's.
var y;
varexo e;
model; y = e; end;
verbatim;
a = dseries([1 2; 2 4; 4 7; 7 11; 11 20; 13 19; 12 25], '1990Q3', {'x', 'y_1'});
b = dseries([1; 2; 3], dates('1991Q4'), 'z');
d = dates('1990Q3');
r = colon(d + 1, d + 3);
c = a; c.w = 1*b; c.x = 2*a.x;
assigned = a{'x', 'y_1'}; assigned(r) = zeros(3, 2);
a.save('kept', 'csv'); a.save('packed', 'mat');
text = dseries('kept.csv'); packed = dseries('packed.mat');
series = {a + b, 2/a, a.x^2 - a.y_1, log(a), exp(a/10), a.x(-1), a.x(2), lag(a, 2), a.lead(), diff(a), ...
          a.ygrowth(), a.qgrowth(), a.ydiff(), [a, b], a(r), a{'@x,y_1@'}, cumsum(a), cumprod(a), ...
          a.cumsum(d + 2), a.center(), a.detrend(1), a.hpcycle(10), a.hptrend(), ...
          a.baxter_king_filter(2, 4, 1), merge(a, dseries([9; 9], '1992Q1', 'x')), [a; a], a.pop('x'), ...
          a.subsample(d + 1, d + 2), c, assigned, text, packed, dseries([1 2], r), dseries([3; 4])};
for k = 1:length(series)
    s = series{k};
    first = firstdate(s); names = s.name;
    oo_.found.(sprintf('values_%d', k)) = s.data;
    oo_.found.(sprintf('start_%d', k)) = [double(first), s.nobs, s.vobs, double(strjoin(names', ' '))];
end
month = dates('1990M3') + 11; day = dates('2020-02-28') + 2; last = lastobservedperiod(c);
oo_.found.texts = double([char(month), char(day), char(dates(4, 1990, 2)), char(last), char(dates('1990Y') - 1)]);
oo_.found.numbers = [d - dates('1989Q1'); r.time; r < d + 2; length(union(r, d)); r.year(); subperiod(r)];
oo_.found.moments = [mean(a); std(a); mean(a, true); size(a)];
end;
