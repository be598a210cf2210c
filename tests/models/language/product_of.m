function z = product_of(a, b)
z = a*b;
end
