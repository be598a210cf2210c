function n = next_ticket()
persistent count
if isempty(count), count = 0; end
count = count + 1;
n = count;
end
