# The watchman calls every sixth hour, from whichever end of the quay he is not at.

const BELL_CORNER 3
const FISH_MARKET 4

handle tick {
  require [eq [% [hour] 6] 0]
  walkto [if [eq [vnum [room $self]] $BELL_CORNER] { $FISH_MARKET } else { $BELL_CORNER }] 3
  do "say [hour] of the clock, the moon is [moonphase], and mind the tide!"
}

handle chat {
  do ">$actor The mud's dark from nine at night until six. Carry a light, or stay up here under the lanterns."
}
