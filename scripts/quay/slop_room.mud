# Each newcomer gets one kit from the hamper. A tag remembers who has had theirs.

const KIT (110 111 112)  # a trowel, a smock and a lantern
const NOTEBOOK 102

# Handlers for one event are tried from the top. The first to get past its guards is the last to run.
handle search {
  require [isplayer $actor]
  unless [hastag $actor has_kit]
  tag $actor has_kit
  emit room '$n rummage$% in the hamper.' $actor
  each [append $KIT $NOTEBOOK] { <thing>
    oload $thing $actor
    echo $actor "You find [object $thing]."
  }
  echo $actor "While you carry the notebook, [color bold quest] tells you what to do next."
}

handle search {
  unless [isholding $actor $NOTEBOOK]
  oload $NOTEBOOK $actor
  echo $actor "You have had your kit, but there is always another notebook."
}

handle search {
  echo $actor "You have had your share. The rest is for the next poor lark."
}

handle command (open get) {
  require [keyword $args hamper]
  echo $actor "It is open, and deep. You will have to [color bold search] it."
}
