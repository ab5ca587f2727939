# Two shopkeepers share this. The trading itself needs no script: it is the `shop` key in the area.

handle chat {
  do ">$actor Talk is free, and worth it. Try [color bold list], or ask me to [color bold value] what you've found."
}
