def tak { <x y z>
  if [ge $y $x] { return $z }
  tak [tak [- $x 1] $y $z] [tak [- $y 1] $z $x] [tak [- $z 1] $x $y]
}
tak 26 17 8
