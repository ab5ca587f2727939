after get {
  echo $actor "Something inside the bottle turns over to face you."
}

# The bottle lasts until this handler ends, so it can still act.
after sacrifice {
  emit room 'A hundred years of spite go up in a thin green smoke, and $n breathe$% easier.' $actor
  spell $actor 10 bless
  giveexp $actor 40
}
