local total = 0
for i = 0, 299999 do
  local boat = { name = "skiff", cargo = i, crew = 2, miles = 0 }
  for _ = 0, 4 do boat.miles = boat.miles + boat.crew end
  total = total + boat.miles + boat.cargo
end
print(total)
