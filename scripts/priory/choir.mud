# A filter on `spell` takes names. These are swallowed, and cost no mana; any other spell works.

handle spell ("magic missile" "burning hands" "chill touch" "shocking grasp") {
  echo room "The choir's one note swells, and the spell is lost in it."
}

after spell {
  echo room "From the empty stalls, forty voices say amen."
}
