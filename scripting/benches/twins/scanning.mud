let text [repeat 'the tide turns at the old stone pier ' 30]
let vowels 0
each [range 0 2000] {
  each [range 0 [len $text]] { <i>
    let letter [sub $text $i 1]
    if [or [eq $letter e] [eq $letter o]] { set vowels [+ $vowels 1] }
  }
}
return $vowels
