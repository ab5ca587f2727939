# One prototype, and crabs that differ: each picks its line when it is made.

after load {
  ldesc [choose (
    "A shore crab sidles past with its fists up."
    "A shore crab is blowing bubbles from under half a teacup."
    "A shore crab is eating something with both hands."
  )]
}
