# A thing with a verb of its own. It knows the drowned by a keyword that they share.

const HARM 35

handle command (throw) {
  require [eq [carrier $self] $actor]
  let foe [first [fighting $actor]]
  if [or [isnull $foe] [not [ismember [alias $foe] drowned]]] {
    echo $actor "Save it until you are fighting one of the drowned."
    return
  }
  emit room '$n fling$% salt over $N, who hisses and runs like a slug.' $actor $foe
  # Salt never kills, which leaves the last blow, and its experience, to the thrower.
  damage $foe [min $HARM [- [hp $foe] 1]] acid
  selfpurge
}
