before leave {
  require [isplayer $actor]
  echo $actor "The mire lets go of your legs one at a time, with a kiss for each."
}

# About once in half a minute, and only when there is someone to hear it.
handle idle {
  require [random 3]
  require [some [people $self] &isplayer]
  randomly {
    echo room "Somebody calls your name, from a direction in which there is no land."
  } or {
    echo room "A bubble rises, and sighs."
  }
}
