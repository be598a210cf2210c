waves;
y([1 7 8 30]) = NaN;
p([2 7 41]) = NaN;
level([1 2 9]) = NaN;
drift([2 9 20]) = NaN;
