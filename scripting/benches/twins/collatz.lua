local longest, start = 0, 1
while start < 60000 do
  local n, length = start, 1
  while n ~= 1 do
    if n % 2 == 0 then n = n // 2 else n = n * 3 + 1 end
    length = length + 1
  end
  longest = math.max(longest, length)
  start = start + 1
end
print(longest)
