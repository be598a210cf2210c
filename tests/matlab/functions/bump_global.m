function bump_global(step)
global counter
counter = counter + step;
end
