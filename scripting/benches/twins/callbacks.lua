local function fold(xs, start, step)
  local result = start
  for i = 1, #xs do result = step(result, xs[i]) end
  return result
end
local function compose(f, g) return function(x) return g(f(x)) end end
local xs, total = {}, 0
for i = 0, 99 do xs[#xs + 1] = i end
for round = 0, 11999 do
  local shift = compose(function(x) return x + round end, function(x) return x * 2 end)
  total = total + fold(xs, 0, function(sum, x) return sum + shift(x) end)
end
print(total)
