# The notebook invents a verb, `quest`, which works for whoever carries it.
#
# The quest of the bell is kept on each player, so any number can be at it at once:
#
#   tag bell_asked      quay/bellkeeper.mud     Odile has told the story
#   tag ferry_paid      quay/ferryman.mud       Cobb has had his token
#   slot congers_owed   saltings/eel_wife.mud   how many eels are still to be killed
#   tag has_eel_oil     saltings/eel_wife.mud   the mill's levers will move
#   tag mill_drained    saltings/sluices.mud    the puzzle is solved
#   tag prior_at_rest   priory/prior.mud        the altar will give up the tongue
#   tag bell_mended     quay/bellkeeper.mud     the reward is paid

def next_step { <who>
  if [hastag $who bell_mended] { return "The bell is mended. Climb the tower and ring it." }
  if [hastag $who prior_at_rest] { return "Search the priory's altar for the tongue, and give it to Odile." }
  if [hastag $who mill_drained] { return "Go down under the mill, and defeat the Drowned Prior." }
  if [hastag $who has_eel_oil] { return "Pull the levers of the tide mill, in the order of the verse." }
  let owed [recall $who congers_owed]
  if [eq $owed 0] { return "Tell Mother Grig that the congers are dead." }
  if [exists $owed] { return "Stir up congers in Eel Creek, and kill $owed more." }
  if [hastag $who ferry_paid] { return "Cross the river, and chat with Mother Grig, north of Gibbet Cross." }
  if [hastag $who bell_asked] { return "Search the Old Hard for a token, and give it to the ferryman." }
  return "Chat with Odile, in the tower at the west end of the quay."
}

handle command (quest quests) {
  require [isplayer $actor]
  require [eq [carrier $self] $actor]
  echo $actor "Your notebook says: [next_step $actor]"
}
