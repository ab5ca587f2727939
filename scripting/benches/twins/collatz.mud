let longest 0
let start 1
while { lt $start 60000 } {
  let n $start
  let length 1
  while { ne $n 1 } {
    if [eq [% $n 2] 0] { set n [/ $n 2] } else { set n [+ [* $n 3] 1] }
    set length [+ $length 1]
  }
  set longest [max $longest $length]
  set start [+ $start 1]
}
return $longest
