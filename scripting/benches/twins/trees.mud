def grow { <depth> if [eq $depth 0] { () } else { ([grow [- $depth 1]] [grow [- $depth 1]]) } }
def size { <tree> if [empty $tree] { 1 } else { + 1 [size [first $tree]] [size [nth $tree 1]] } }
let total 0
each [range 0 150] { set total [+ $total [size [grow 12]]] }
return $total
