beta = 0.99;
rate = 1/beta - 1;
