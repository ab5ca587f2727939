let total 0
each [range 0 300000] { <i>
  let boat [record name skiff cargo $i crew 2 miles 0]
  each [range 0 5] { set boat [with $boat miles [+ [field $boat miles] [field $boat crew]]] }
  set total [+ $total [field $boat miles] [field $boat cargo]]
}
return $total
