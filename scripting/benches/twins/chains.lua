local function map(xs, f)
  local out = {}
  for i = 1, #xs do out[i] = f(xs[i]) end
  return out
end
local function select(xs, keep)
  local out = {}
  for i = 1, #xs do if keep(xs[i]) then out[#out + 1] = xs[i] end end
  return out
end
local range, total = {}, 0
for n = 0, 19 do range[n + 1] = n end
for round = 0, 59999 do
  local squares = map(range, function(n) return (n + round) * n end)
  local odd = select(squares, function(n) return n % 2 == 1 end)
  total = total + #odd + select(squares, function(n) return n > 50 end)[1]
end
print(total)
