function x = zero_first(x)
x(1) = 0;
end
