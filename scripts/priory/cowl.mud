after wear {
  echo $actor "Cold water runs down your neck, and you know all the words to the evening psalm."
}

after remove {
  echo $actor "The psalm goes out of your head, all but the tune."
}
