# Cobb drives the ferry. What he has to do is kept in slots and not in a paused script,
# so after a restart in midstream he carries on.

const TOKEN 101
const QUAY 5
const SALTINGS 200
const PULSES_FOR_A_STRETCH 2
const PULSES_AT_A_LANDING 5

after load {
  store $self moored_at $QUAY
}

handle give {
  unless [and [isplayer $actor] [eq [vnum $object] $TOKEN] [not [hastag $actor ferry_paid]]]
  do ">$actor One priory token, once. I take nothing else."
}

after give (101) {
  opurge $TOKEN
  tag $actor ferry_paid
  do ">$actor That's you paid for life. Chat to me when you want to cross."
  giveexp $actor 150
}

handle chat {
  require [isnull [recall $self moored_at]]
  do ">$actor Not while I'm steering."
}

# The way home is free, so nobody who came over with a friend is stranded.
handle chat {
  require [isplayer $actor]
  require [eq [recall $self moored_at] $QUAY]
  unless [hastag $actor ferry_paid]
  do ">$actor The fare is a priory token. Search the Old Hard, and give me what you find."
}

handle chat {
  let far_side [if [eq [recall $self moored_at] $QUAY] { $SALTINGS } else { $QUAY }]
  let calls [recall [room $self] ferry_calls]
  if [not [ismember $calls $far_side]] { store [room $self] ferry_calls [append $calls $far_side] }
  do ">$actor [room $far_side] it is. Sit in the middle."
}

# `idle` is skipped while an earlier one is paused, so he makes one trip at a time.
handle idle {
  let landing [first [recall [room $self] ferry_calls]]
  require [exists $landing]
  forget $self moored_at
  driveto $landing $PULSES_FOR_A_STRETCH
  store $self moored_at $landing
  store [room $self] ferry_calls [slice [recall [room $self] ferry_calls] 1]
  do "say [room $landing]! Disembark here."
  echo [room $landing] "The ferryman holds the boat steady for anyone who wants to board."
  pause $PULSES_AT_A_LANDING
}

handle command (drive) {
  do ">$actor Hands off my tiller."
}
