#3000
Toll bell~
2 g 100
~
* rings for each comer
%echo% A bell clanks.
~
$~
