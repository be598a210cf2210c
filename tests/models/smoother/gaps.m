t = (1:12)';
dy = 0.4 + sin(1.3*t) + 0.3*cos(t.^2);
p_obs = 2 + 0.5*cos(0.7*t) + 0.2*sin(t.^2) + 0.01*t;
dy([5 8]) = NaN;
p_obs(8) = NaN;
