local total = 0
for round = 0, 19999 do
  local line = ""
  for i = 0, 39 do line = line .. i .. ":" .. round .. "," end
  total = total + #line
end
print(total)
