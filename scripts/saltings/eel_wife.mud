# The middle of the quest. The slot congers_owed is set here, and counted down in conger.mud.

const CONGERS 3

handle chat {
  require [isplayer $actor]
  require [hastag $actor has_eel_oil]
  do ">$actor The mill's east along the sea wall. Read the verse. And take salt from the pans, if you're going below."
}

handle chat {
  require [isplayer $actor]
  require [eq [recall $actor congers_owed] 0]
  forget $actor congers_owed
  # The oil is a tag and not an object, so it cannot be lost, sold or stolen.
  tag $actor has_eel_oil
  emit room '$n take$% $N by both hands, and rub$% in eel oil. It will never entirely come off.' $self $actor
  do ">$actor Now the levers in the mill will move for you. Drain the pit, and there's your way down."
  giveexp $actor 800
}

handle chat {
  let owed [recall $actor congers_owed]
  require [exists $owed]
  do ">$actor I make it $owed still to kill. South, then east, and stir the water."
}

handle chat {
  require [isplayer $actor]
  store $actor congers_owed $CONGERS
  do ">$actor The priory? It's under the mill, and the sluices are rusted solid. My eel oil would shift them."
  do ">$actor But congers are tearing my traps. Kill $CONGERS of them in Eel Creek, south and east of here."
  if [lt [level $actor] 4] { do ">$actor They'd eat you as you are. Grow on the rats and the crabs first, and buy a blade." }
}
