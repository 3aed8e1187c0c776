#!/bin/sh
# Fails, and names the files, if the sources break the structure that docs/architecture.md gives.
# A source and its header count as one, and need another if they include its header or use a name
# that it defines. The arguments are the objects of the sources under src/.
set -eu

uses() {
    nm --print-file-name --portability --extern-only "$@" | sed -E 's|^.*/src/([^:]*)\.o:|\1|' | awk '
        $3 == "U" { needs[$1 " " $2] = 1 }
        $3 != "U" { home[$2] = $1 }
        END { for (need in needs) { split(need, part); if (part[2] in home) print part[1], home[part[2]] } }'
}

includes() {
    grep -r --include='*.[ch]' '^#include "' src | sed -E 's|^src/(.*)\.[ch]:#include "(.*)\.h".*|\1 \2|'
}

needs=$(uses "$@" && includes)

# No two files need each other.
echo "$needs" | tsort >/dev/null

# A folder uses only those that the table names, or that they may use. No method uses another.
echo "$needs" | awk '
    function reaches(from, to,    count, below, k) {
        count = split(may_use[from], below, /[ ,]+/)
        for (k = 1; k <= count; k++)
            if (below[k] == to || (below[k] != "" && reaches(below[k], to)))
                return 1
        return 0
    }
    NR == FNR {
        if (/^\| `src\/`/) in_table = 1
        if (!/^\|/) in_table = 0
        if (in_table && split($0, cell, "|") == 5 && gsub(/[ `\/]/, "", cell[2])) may_use[cell[2]] = cell[4]
        next
    }
    {
        split($1, user, "/")
        is_in_folder = split($2, used, "/") > 2
        if (user[1] == "methods" && used[1] == "methods")
            is_allowed = !is_in_folder || user[2] == used[2]
        else
            is_allowed = user[1] == used[1] || reaches(user[1], used[1])
        if (!is_allowed) {
            print "src/" $1 " may not use src/" $2 "; see docs/architecture.md"
            failed = 1
        }
    }
    END { exit failed }' docs/architecture.md - >&2

# A driver asks a method what it can do, and never which it is.
if grep -rnE --include='*.[ch]' --exclude=catalogue.c --exclude=choice.c \
    '[=!]= *&[a-z_]+_(method|steps)\b|&[a-z_]+_(method|steps) *[=!]=' src >&2; then
    echo "compare a field of the method's row in src/solve/catalogue.c, not its address" >&2
    exit 1
fi
