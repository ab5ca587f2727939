def is_prime { <n>
  let divisor 2
  while { le [* $divisor $divisor] $n } {
    if [eq [% $n $divisor] 0] { return false }
    set divisor [+ $divisor 1]
  }
  return true
}
let found 0
each [range 2 200000] { <n> if [is_prime $n] { set found [+ $found 1] } }
return $found
