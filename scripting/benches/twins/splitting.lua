local total = 0
for i = 0, 99999 do
  local fields = {}
  for field in ("rope,tar," .. i .. ",canvas,oakum," .. i % 13 .. ",pitch"):gmatch("[^,]+") do fields[#fields + 1] = field end
  local line = table.concat(fields, " and "):gsub("and", "or")
  total = total + #line + #fields
end
print(total)
