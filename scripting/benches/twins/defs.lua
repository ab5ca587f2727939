local MODULUS, FACTOR = 1000 * 1009, 48271
local min, max, abs = math.min, math.max, math.abs
local function clamp(n, low, high) return min(max(n, low), high) end
local function mix(seed, n) return (seed * FACTOR + n) % MODULUS end
local seed, total = 1, 0
for i = 0, 1499999 do
  seed = mix(seed, i)
  total = total + clamp(abs(seed - 500000), 1000, 400000)
end
print(total)
