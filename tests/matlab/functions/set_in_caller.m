function old = set_in_caller(name, value)
old = evalin('caller', name);
assignin('caller', name, value);
end
