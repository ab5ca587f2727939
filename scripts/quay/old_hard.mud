# Whoever still needs a token finds one, however many they have lost. So the quest cannot get stuck here.

const TOKEN 101

handle search {
  require [isplayer $actor]
  unless [hastag $actor ferry_paid]
  unless [isholding $actor $TOKEN]
  oload $TOKEN $actor -1
  emit room '$n slide$% two fingers between the stones, and draw$% out a priory token.' $actor
}

handle search {
  echo $actor "You find only a small, indignant worm."
}
