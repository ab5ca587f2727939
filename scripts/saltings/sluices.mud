# A puzzle. Each player's progress is a slot on that player, so two can try at once without spoiling it.

const ORDER (moon shrimp eel heron)

def open_hatch { <mill>
  doorset $mill down - "closed locked"
  echo $mill "Water thunders away beneath the floor, and the hatch drops open."
}

handle command (pull) {
  require [isplayer $actor]
  unless [hastag $actor has_eel_oil]
  echo $actor "The levers are rusted solid. Mother Grig, north of Gibbet Cross, may have something for that."
}

# A reset locks the hatch again, but nobody has to solve the puzzle twice.
handle command (pull) {
  require [isplayer $actor]
  require [hastag $actor mill_drained]
  emit room '$n run$% through the levers from memory.' $actor
  open_hatch $self
}

handle command (pull) {
  require [isplayer $actor]
  let lever [first [select $ORDER { <carving> keyword $args $carving }]]
  if [isnull $lever] {
    echo $actor "Pull which: the heron, the shrimp, the moon or the eel?"
    return
  }
  emit room "\$n haul\$% on the $lever lever." $actor
  let pulled [append [recall $actor levers_pulled] $lever]
  if [lt [count $pulled] [count $ORDER]] {
    store $actor levers_pulled $pulled
    echo $actor "A sluice grinds, somewhere below. That is [count $pulled] of [count $ORDER]."
    return
  }
  forget $actor levers_pulled
  if [eq [join $pulled " "] [join $ORDER " "]] {
    tag $actor mill_drained
    open_hatch $self
    giveexp $actor 1000
  } else {
    echo $actor "The sluices slam back, and the mill spits a bucket of pond in your face. Begin again."
  }
}
