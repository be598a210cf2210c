// A tax cut that is known in advance.
var c k;
varexo e;
varexo_det tax;
model;
1/c = 0.97/c(+1)*(0.9 + (1 - tax)*0.3*k^(-0.7));
k = exp(e)*k(-1)^0.3 + 0.9*k(-1) - c - 0.1*tax^2;
end;
initval; tax = 0.2; end;
steady_state_model;
k = ((1/0.97 - 0.9)/(0.3*(1 - tax)))^(-1/0.7);
c = k^0.3 - 0.1*k - 0.1*tax^2;
end;
histval; k(0) = 2; end;
shocks; var e; stderr 0.02; var tax; periods 2:3 5; values 0.1 0.3; end;
stoch_simul(order=1, irf=0, noprint, nomoments);
forecast(periods=8);
