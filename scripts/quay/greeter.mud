# Wren greets everyone who comes to the quay. Change her words and save: she uses them within a second.

after enter {
  require [isplayer $actor]
  # A slot keeps a value on a player, a mob, an object or a room, even through a restart.
  let earlier [recall $actor quay_visits]
  let visits [if [isnull $earlier] { 1 } else { + $earlier 1 }]
  store $actor quay_visits $visits
  if [eq $visits 1] {
    do "say Welcome to Lantern Quay, $actor! Say hello, if you're the friendly sort."
  } elif [hastag $actor wrens_friend] {
    do "say Hello again, friend. That makes $visits visits."
  } else {
    do "say Back again, $actor? That makes $visits visits."
  }
}

after command (say sayto) {
  require [isplayer $actor]
  require [keyword $args hello hi hey]
  # A tag is a mark on a player, which every script can see.
  tag $actor wrens_friend
  do "say Then we're friends, $actor, and I won't forget it. Go north to learn the trade."
}

handle chat {
  do "say North to learn the trade, south for the mud, and west to the tower if you want real work."
}
