# Several rooms share this script. Each counts the tides in a slot of its own,
# and each player may search each room once in a tide.

const FINDS (150 150 150 151 151 152)  # pipes are common, and thimbles rare
const HOURS_BETWEEN_TIDES 12

def tide_of { <shore>
  let tide [recall $shore tides]
  if [isnull $tide] { 0 } else { $tide }
}

handle tick {
  require [eq [% [hour] $HOURS_BETWEEN_TIDES] 0]
  store $self tides [+ [tide_of $self] 1]
  echo room "The tide slides in around your knees, thinks better of it, and leaves the mud new."
}

handle search {
  require [isplayer $actor]
  let searched "searched_[vnum $self]"
  if [eq [recall $actor $searched] [tide_of $self]] {
    echo $actor "You have picked this stretch clean. Try another, or wait for the tide."
    return
  }
  store $actor $searched [tide_of $self]
  let prize [choose $FINDS]
  oload $prize $actor
  emit room "\$n work\$% [object $prize] out of the mud." $actor
  giveexp $actor 10
  award $actor "Finds in the mud"
}
