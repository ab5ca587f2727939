# A death counts for everyone present who owes Mother Grig a conger, so friends can hunt together.

after death {
  # A mob hears of every death near it, and not only of its own.
  require [eq $actor $self]
  each [select [people $self] &isplayer] { <hunter>
    let owed [recall $hunter congers_owed]
    if [or [isnull $owed] [eq $owed 0]] { continue }
    store $hunter congers_owed [- $owed 1]
    if [eq $owed 1] {
      echo $hunter "That is the last of them. Mother Grig will want to hear."
    } else {
      echo $hunter "One conger fewer, and [- $owed 1] to go."
    }
  }
}
