local function account(balance) return { function(n) balance = balance + n end, function() return balance end } end
local total = 0
for i = 0, 299999 do
  local pair = account(i)
  local deposit = pair[1]
  for n = 0, 9 do deposit(n) end
  total = total + pair[2]()
end
print(total)
