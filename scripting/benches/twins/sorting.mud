let seed 7
let total 0
each [range 0 400] {
  let xs ()
  each [range 0 500] { set seed [% [* $seed 48271] 2147483647] ; set xs [append $xs $seed] }
  set total [+ $total [first [sort $xs]] [first [sort $xs { <x> - 0 $x }]]]
}
return $total
