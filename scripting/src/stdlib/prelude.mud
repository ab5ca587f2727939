# The built-ins' way into lazy iterables. Being script code, it can pause wherever a stage does.
# The machine calls `lazy_NAME` in place of the built-in NAME when that is handed one.

def text { <value> "$value" }

def collect { <xs>
  let out ()
  each $xs { <x> set out [append $out $x] }
  %rebuild $xs $out
}

def settle { <value>
  if [not [%holds_lazy $value]] { return $value }
  let out ()
  each [%parts $value] { <part> set out [append $out [settle $part]] }
  %rebuild $value $out
}

def lazy_count { <xs>
  let n 0
  each $xs { set n [+ $n 1] }
  return $n
}

def lazy_len { <xs> lazy_count $xs }

def lazy_empty { <xs> every $xs { false } }

def lazy_first { <xs>
  each $xs { <x> return $x }
}

def lazy_nth { <xs index>
  if [lt $index 0] { return }
  each $xs { <x>
    if [eq $index 0] { return $x }
    set index [- $index 1]
  }
}

def lazy_slice { <xs start ...length>
  let wanted [if [empty $length] { 9223372036854775807 } else { first $length }]
  let out ()
  if [gt $wanted 0] {
    each $xs { <x>
      if [gt $start 0] { set start [- $start 1] ; continue }
      set out [append $out $x]
      if [eq [len $out] $wanted] { break }
    }
  }
  %rebuild $xs $out
}

def lazy_ismember { <a b>
  if [%is_sequence $a] { some $a { <x> eq $x $b } } else { some $b { <x> eq $x $a } }
}

def lazy_sort { <xs ...key>
  let elements [collect $xs]
  %sort_by $elements [if [empty $key] { $elements } else { collect [map $elements [first $key]] }]
}
