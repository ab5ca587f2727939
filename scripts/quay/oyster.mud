const PEARL 153
const PEARL_PERCENT 10

after eat {
  require [random $PEARL_PERCENT]
  oload $PEARL $actor
  echo $actor "Something cracks against your tooth. It is a pearl!"
}
