#!/bin/sh
# Copies the manual from standard input, with its list of parameters made anew by the program named.
set -eu

list=$("$1" help parameters | sed 's/-/\\-/g' | awk -F '\t' '
    $1 != method { method = $1; print ".SS " method }
    { print ".TP\n.BI " $2 "= " $3 "\n" $4 }')

LIST=$list awk '
    /^\.\\" end of parameters/ { inside = 0 }
    !inside { print }
    /^\.\\" parameters/ { inside = 1; print ENVIRON["LIST"] }'
