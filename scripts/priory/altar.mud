# Nobody can be left without a prior to fight or a tongue to carry home, whatever other players have done.

const PRIOR 310
const TONGUE 300

handle search {
  require [isplayer $actor]
  require [hastag $actor prior_at_rest]
  unless [hastag $actor bell_mended]
  unless [isholding $actor $TONGUE]
  oload $TONGUE $actor -1
  emit room "\$n drag\$% the bell's tongue out from under the altar." $actor
}

handle search {
  echo $actor "The altar has nothing for you. It yields only to one who has beaten its master, and needs the tongue."
}

handle command (knock) {
  unless [some [creatures $self] { <who> and [ismob $who] [eq [vnum $who] $PRIOR] }]
  echo room "The puddles run together, and stand up. The Drowned Prior has never been able to ignore a caller."
  mload $PRIOR
}

handle command (knock) {
  echo $actor "He knows that you are here."
}
