const READY_LEVEL 7

after enter {
  require [isplayer $actor]
  unless [hastag $actor met_porter]
  tag $actor met_porter
  do "bow $actor"
  do "say A guest! I am afraid that we are all dead. Do chat, if you have a moment."
}

handle chat {
  require [isplayer $actor]
  require [hastag $actor prior_at_rest]
  do ">$actor He is quiet, for now. Ring it loudly, when you get home. We should like to hear it."
}

handle chat {
  do ">$actor Father Prior has the tongue, at the high altar, north of the cloister. He will not give it up."
  do ">$actor Salt burns him. When he draws breath, duck. And he will not stay down the first time; he never did."
  if [lt [level $actor] $READY_LEVEL] {
    do ">$actor Forgive me, but I should not try him before level $READY_LEVEL. The well in the garth will mend you."
  }
}
