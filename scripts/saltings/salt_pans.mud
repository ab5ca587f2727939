const SALT 200

handle search {
  unless [isholding $actor $SALT]
  oload $SALT $actor
  emit room '$n scrape$% up a fistful of salt.' $actor
}

handle search {
  echo $actor "You have a fistful already, and only so many fists."
}
