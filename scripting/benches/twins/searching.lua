local total = 0
for i = 0, 499999 do
  local line = "tell harbourmaster the barge is late: " .. i
  local colon = line:find(": ", 1, true) - 1
  if line:sub(1, 4) == "tell" and line:find("barge", 1, true) then
    total = total + colon + tonumber(line:sub(colon + 3))
  end
end
print(total)
