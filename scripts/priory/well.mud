const HEALING 15

after drink {
  require [lt [hp $actor] [maxhp $actor]]
  damage $actor [- 0 $HEALING] heal
  echo $actor "The cold goes through you like a bell, and your wounds ache less."
}
