let names [sort [map [range 0 300] { <i> "passenger[% [* $i 7] 120]" }]]
let total 0
each [range 0 5000] {
  let seen [record]
  each $names { <name>
    let times [field $seen $name]
    set seen [with $seen $name [if [isnull $times] { 1 } else { + $times 1 }]]
  }
  set total [+ $total [field $seen passenger7]]
}
return $total
