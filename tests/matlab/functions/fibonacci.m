function f = fibonacci(n)
if n < 2
    f = n;
    return
end
f = fibonacci(n - 1) + fibonacci(n - 2);
end
