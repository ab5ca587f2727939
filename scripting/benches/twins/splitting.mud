let total 0
each [range 0 100000] { <i>
  let fields [split "rope,tar,$i,canvas,oakum,[% $i 13],pitch" ,]
  let line [replace [join $fields ' and '] and or]
  set total [+ $total [len $line] [len $fields]]
}
return $total
