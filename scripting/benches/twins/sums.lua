local xs, total = {}, 0
for i = 0, 999 do xs[#xs + 1] = i * 37 % 101 end
for round = 0, 5999 do
  for i = 1, #xs do
    local x = xs[i]
    if x > 50 then total = total + x end
  end
  for i = 1, #xs do
    if xs[i] == round then total = total - round break end
  end
end
print(total)
