# The boss. He warns of his worst blow, which can be ducked, and he has to be put down twice.

const CROZIER 310
const WAVE_PERCENT 15
const WAVE_HARM 22
const SECOND_WIND 40

# The altar can call him up as well as a reset, so he brings his own loot.
after load {
  oload $CROZIER
}

after fight {
  forget $self ducking  # a restart may have ended the last wave before it broke
  do "say It is MY bell. I only sold it."
}

# While this is paused, `combat` does not fire again and he goes on with his ordinary blows.
handle combat {
  require [random $WAVE_PERCENT]
  echo room [color bright_yellow "The Drowned Prior draws a long, wet breath. Duck!"]
  store $self ducking ()
  pause 4
  each [fighting $self] { <foe>
    if [ismember [recall $self ducking] $foe] {
      echo $foe "A wall of black water passes over your head."
    } else {
      echo $foe "A wall of black water bursts from his mouth, and takes you full in the chest."
      damage $foe $WAVE_HARM drowning
    }
  }
  forget $self ducking
}

handle command (duck) {
  let ducking [recall $self ducking]
  if [or [isnull $ducking] [not [isfighting $self]]] {
    echo $actor "You bob politely. It was not the moment."
  } else {
    if [not [ismember $ducking $actor]] { store $self ducking [append $ducking $actor] }
    emit room '$n drop$% behind the altar rail.' $actor
  }
}

# An action in `handle death` cancels the death.
handle death {
  require [eq $actor $self]
  require [isnull [recall $self has_risen]]
  store $self has_risen true
  damage $self [- 0 $SECOND_WIND] heal
  echo room "The Drowned Prior falls in a heap. Then the water runs back into him, and he rises."
}

# Everyone who is there has earned the tongue, whoever struck last.
after death {
  require [eq $actor $self]
  each [select [people $self] &isplayer] { <victor>
    tag $victor prior_at_rest
    echo $victor "The long note ends at last. Something gleams beneath the altar, if you care to search."
  }
}
