% Made-up series without random numbers, so that every program reads the same data.
t = (1:80)';
y = 1 + sin(t/3) + 0.5*cos(t.^2);
p = 0.5 + 0.6*cos(t/5) + 0.3*sin(1.7*t.^2);
level = cumsum(y - 0.9) + 5;
drift = level + cumsum(0.4*sin(2.3*t.^2));
output = 3*exp(0.02*(y - 1));
consumption = 2.3*exp(0.02*(p - 0.5));
