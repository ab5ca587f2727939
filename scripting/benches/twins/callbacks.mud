def fold { <xs start step>
  let result $start
  each $xs { <x> set result [$step $result $x] }
  return $result
}
def compose { <f g> { <x> $g [$f $x] } }
let xs ()
each [range 0 100] { <i> set xs [append $xs $i] }
let total 0
each [range 0 12000] { <round>
  let shift [compose { <x> + $x $round } { <x> * $x 2 }]
  set total [+ $total [fold $xs 0 { <sum x> + $sum [$shift $x] }]]
}
return $total
