local seed, total = 7, 0
for _ = 0, 399 do
  local xs = {}
  for i = 1, 500 do seed = seed * 48271 % 2147483647; xs[i] = seed end
  local ys = table.move(xs, 1, #xs, 1, {})
  table.sort(xs)
  table.sort(ys, function(a, b) return a > b end)
  total = total + xs[1] + ys[1]
end
print(total)
