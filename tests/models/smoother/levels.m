t = (1:14)';
gdp = exp(0.02*t + 0.03*sin(1.1*t) + 0.01*cos(t.^2));
rate = 1.01*exp(0.01*cos(0.9*t));
gdp(6) = NaN;
