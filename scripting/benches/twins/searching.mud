let total 0
each [range 0 500000] { <i>
  let line "tell harbourmaster the barge is late: $i"
  let colon [find $line ': ']
  if [and [starts_with $line tell] [contains $line barge]] {
    set total [+ $total $colon [int [sub $line [+ $colon 2]]]]
  }
}
return $total
