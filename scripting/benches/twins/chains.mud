let total 0
each [range 0 60000] { <round>
  let squares [map [range 0 20] { <n> * [+ $n $round] $n }]
  let odd [select $squares { <n> eq [% $n 2] 1 }]
  set total [+ $total [count $odd] [first [select $squares { <n> gt $n 50 }]]]
}
return $total
