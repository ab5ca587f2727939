def account { <balance> ({ <n> set balance [+ $balance $n] } { return $balance }) }
let total 0
each [range 0 300000] { <i>
  let pair [account $i]
  let deposit [first $pair]
  each [range 0 10] { <n> $deposit $n }
  set total [+ $total [[nth $pair 1]]]
}
return $total
