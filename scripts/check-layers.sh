#!/bin/sh
# Fails, and names the files, if some sources need each other in a circle. A source and its header
# count as one, and need another if they include its header or use a name that it defines.
# The arguments are the objects of the sources under src/.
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

{ uses "$@" && includes; } | tsort >/dev/null
