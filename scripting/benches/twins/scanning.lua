local text = string.rep("the tide turns at the old stone pier ", 30)
local vowels = 0
for _ = 0, 1999 do
  for i = 1, #text do
    local letter = text:sub(i, i)
    if letter == "e" or letter == "o" then vowels = vowels + 1 end
  end
end
print(vowels)
