# Now and then the adder poisons in place of biting: an action in `handle combat` takes the place of the blow.

handle combat {
  require [random 15]
  let victim [first [fighting $self]]
  emit room '$n sink$% $s fangs into $N.' $self $victim
  spell $victim [level $self] poison
}
