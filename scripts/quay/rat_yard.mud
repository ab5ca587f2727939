# However many prentices come through, each finds a rat.

const RAT 102
const MOST_RATS 3

# `before` runs ahead of the room's description, so the rat is in it.
before enter {
  require [isplayer $actor]
  mload $RAT $self $MOST_RATS
}
