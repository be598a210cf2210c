function [total, calls] = with_nested(values)
calls = 0;
scale = 2;
total = sum(arrayfun(@scaled, values));
    function y = scaled(x)
        calls = calls + 1;
        y = scale * x;
    end
end
