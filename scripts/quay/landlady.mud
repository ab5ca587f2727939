# Dorcas tells her rumours in turn, and keeps each listener's place in a slot.

const RUMOURS (
  "There's a draught in my cellar that no wall accounts for. Take a light, if you go looking."
  "The rat queen in the outfall has somebody's wedding ring. West along the mud, under the wharf."
  "Marsh folk throw salt at the drowned. They say it works better than prayer."
  "The wreckers keep their takings in a hulk, and their captain keeps the key."
)

handle chat {
  let heard [recall $actor rumours_heard]
  if [isnull $heard] { set heard 0 }
  do ">$actor [nth $RUMOURS [% $heard [count $RUMOURS]]]"
  store $actor rumours_heard [+ $heard 1]
}
