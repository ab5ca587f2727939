local total = 0
for _ = 0, 4 do
  local page = ""
  for i = 0, 7999 do page = page .. "line " .. i .. "\n" end
  total = total + #page
end
print(total)
