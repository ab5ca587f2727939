# A lost tongue goes back to the altar, where its finder can search for it again.

after drop {
  echo room "Wet hands come up through the ground, and draw the bell's tongue back toward the priory."
  selfpurge
}

handle put {
  echo $actor "It will not go into $object. It has been shut away long enough."
}

handle sacrifice {
  echo $actor "The river has had it once already."
}
