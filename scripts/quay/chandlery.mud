# The end of the prentices' walk. It pays once, to those who began at the beginning.

after enter {
  require [isplayer $actor]
  require [hastag $actor has_kit]
  unless [hastag $actor walked_the_walk]
  tag $actor walked_the_walk
  echo $actor "Pell counts the parish's bounty into your hand: twenty gold, for finishing the walk."
  givegold $actor 20
  giveexp $actor 100
  award $actor Prentice
}
