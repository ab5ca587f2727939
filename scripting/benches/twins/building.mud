let total 0
each [range 0 20000] { <round>
  let line ''
  each [range 0 40] { <i> set line "$line$i:$round," }
  set total [+ $total [len $line]]
}
return $total
