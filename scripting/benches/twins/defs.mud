const MODULUS [* 1000 1009]
const FACTOR 48271
def clamp { <n low high> min [max $n $low] $high }
def mix { <seed n> % [+ [* $seed $FACTOR] $n] $MODULUS }
let seed 1
let total 0
each [range 0 1500000] { <i>
  set seed [mix $seed $i]
  set total [+ $total [clamp [abs [- $seed 500000]] 1000 400000]]
}
return $total
