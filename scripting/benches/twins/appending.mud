let total 0
each [range 0 5] {
  let page ''
  each [range 0 8000] { <i> set page "${page}line $i\n" }
  set total [+ $total [len $page]]
}
return $total
