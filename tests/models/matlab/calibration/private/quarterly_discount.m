function b = quarterly_discount(rate)
b = (1 + rate/100)^(-1/4);
end
