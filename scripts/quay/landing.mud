# Both landings share this. A call for the ferry goes on a list in a slot of its deck, where Cobb looks for work.

const DECK 40

handle command (hail) {
  emit room '$n cup$% $s hands and hail$% the ferry.' $actor
  let calls [recall [room $DECK] ferry_calls]
  if [not [ismember $calls [vnum $self]]] {
    store [room $DECK] ferry_calls [append $calls [vnum $self]]
  }
}
