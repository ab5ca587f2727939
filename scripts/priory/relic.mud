# A small quest with no giver: the founder's finger wants to go back to its niche.

const NICHE 322

after getfrom {
  echo $actor "As it leaves $object, the finger crooks, and points toward the chapter house."
}

after put {
  require [isplayer $actor]
  require [eq [vnum $object] $NICHE]
  echo room "All around you, very softly, the stacked bones settle."
  spell $actor 10 bless
  if [not [hastag $actor returned_relic]] {
    tag $actor returned_relic
    giveexp $actor 900
    award $actor "The Founder's Finger"
  }
  selfpurge
}
