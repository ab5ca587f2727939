handle wield {
  require [eq [alignment $actor] evil]
  echo $actor "The crozier twists out of your grip. It has had enough of your sort."
}

after wield {
  emit room 'As $n lift$% it, the crozier sheds its barnacles and shines.' $actor
}
