let xs ()
each [range 0 1000] { <i> set xs [append $xs [% [* $i 37] 101]] }
let total 0
each [range 0 6000] { <round>
  each $xs { <x> if [gt $x 50] { set total [+ $total $x] } }
  if [some $xs { <x> eq $x $round }] { set total [- $total $round] }
}
return $total
