# Odile begins and ends the quest of the bell. quay/notebook.mud lists all its steps.

const TONGUE 300
const MEDAL 143

def is_owed_reward { <who>
  and [isplayer $who] [hastag $who prior_at_rest] [not [hastag $who bell_mended]]
}

# The latest stage comes first, since the first handler to get past its guards is the one that answers.
handle chat {
  require [isplayer $actor]
  require [hastag $actor bell_mended]
  do ">$actor Not one soul lost since you brought it home. Go up and ring it, whenever you like."
}

handle chat {
  require [is_owed_reward $actor]
  do ">$actor You have the look of someone who has won. Give me the tongue, or search his altar if you haven't it."
}

handle chat {
  require [isplayer $actor]
  require [hastag $actor bell_asked]
  do ">$actor A token from the Old Hard, then the ferry, then Mother Grig. And grow a little before you go below."
}

handle chat {
  require [isplayer $actor]
  tag $actor bell_asked
  do ">$actor Last spring something climbed my tower and tore the tongue out of the bell. It left wet footprints."
  do ">$actor With no bell to warn them, three boats are lost. The prints went east, toward the old priory."
  do ">$actor Bring it back. Search the Old Hard, south of the lanterns, for a token to pay the ferry."
  do ">$actor Then ask Mother Grig, on the Saltings, for the way down."
}

# An action in a `handle` cancels what would have happened, so the giver keeps the thing.
handle give {
  unless [and [eq [vnum $object] $TONGUE] [is_owed_reward $actor]]
  do ">$actor That's kind, but keep it."
}

after give (300) {
  # Settle everything before the first pause. A restart ends a paused script, and a player may leave during one.
  opurge $TONGUE
  tag $actor bell_mended
  do ">$actor Oh, you good, filthy child. Take this medal, and the parish's five hundred gold."
  oload $MEDAL $actor
  givegold $actor 500
  giveexp $actor 3000
  award $actor "The Bell's Tongue"
  pause 2
  emit room '$n go$^ up the ladder like a girl, and there is a noise of hammering.'
  pause 3
  echo zone [color bright_yellow "The tide bell speaks, and all along the shore the mudlarks lift their heads."]
}
