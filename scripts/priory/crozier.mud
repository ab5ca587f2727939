handle wield {
  require [eq [alignment $actor] evil]
  echo $actor "The crozier twists out of your grip. It has had enough of your sort."
}

after wield {
  emit room 'The crozier sheds its barnacles in the hand of $n, and shines.' $actor
}
