const SIZE 200
let rows ()
each [range 0 $SIZE] { <i>
  let row ()
  each [range 0 $SIZE] { <j> set row [append $row [% [+ $i [* $j 3]] 11]] }
  set rows [append $rows $row]
}
let total 0
each $rows { <row>
  each [range 0 $SIZE] { <j>
    each [range 0 $SIZE] { <k> set total [+ $total [* [nth $row $k] [nth [nth $rows $k] $j]]] }
  }
}
return $total
