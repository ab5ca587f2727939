local SIZE, rows, total = 200, {}, 0
for i = 0, SIZE - 1 do
  local row = {}
  for j = 0, SIZE - 1 do row[#row + 1] = (i + j * 3) % 11 end
  rows[#rows + 1] = row
end
for _, row in ipairs(rows) do
  for j = 1, SIZE do
    for k = 1, SIZE do total = total + row[k] * rows[k][j] end
  end
end
print(total)
