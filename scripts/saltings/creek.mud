# Congers come when they are called, so nobody has to wait for a reset, or for another player to finish.

const CONGER 205
const MOST_CONGERS 3

handle command (stir) {
  require [lt [count [select [creatures $self] &ismob]] $MOST_CONGERS]
  emit room '$n stir$% the water, and a conger eel pours itself out of the bank.' $actor
  mload $CONGER
}

handle command (stir) {
  echo $actor "The creek is more eel than water already."
}
