# Attributes belong to the script, and not to any one owner. Each lives as long as it says.

@peals_this_pulse :: frame = 0  # back to 0 at every pulse
@peals_lately :: script = 0     # back to 0 when this file is saved, or the server restarts
@peals_ever :: persistent = 0   # kept in the database
@last_ringer :: persistent = nobody

after init {
  log "the tide bell has been rung ${@peals_ever} times"
}

handle command (ring) {
  require [isplayer $actor]
  unless [hastag $actor bell_mended]
  echo $actor "You swing the bell, and it says nothing at all. Odile, below, can tell you why."
}

handle command (ring) {
  require [gt @peals_this_pulse 0]
  echo $actor "The bell is still swinging."
}

handle command (ring) {
  @peals_this_pulse = 1
  @peals_lately = [+ @peals_lately 1]
  @peals_ever = [+ @peals_ever 1]
  echo zone "The tide bell rolls out across the river."
  echo $actor "That is peal ${@peals_ever} in Odile's book, and ${@peals_lately} on this page. Before you: ${@last_ringer}."
  # A name is a passing value, so it takes a copy to keep it for good.
  @last_ringer = [persist_copy [name $actor]]
}
