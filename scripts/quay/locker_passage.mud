# The last prentice walked off with the key, so hang up another.

const KEY 134

before enter {
  require [isplayer $actor]
  unless [isholding $self $KEY]
  unless [isholding $actor $KEY]
  oload $KEY
}
