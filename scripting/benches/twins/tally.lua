local names, total = {}, 0
for i = 0, 299 do names[i + 1] = "passenger" .. i * 7 % 120 end
table.sort(names)
for _ = 0, 4999 do
  local seen = {}
  for _, name in ipairs(names) do seen[name] = (seen[name] or 0) + 1 end
  total = total + seen.passenger7
end
print(total)
