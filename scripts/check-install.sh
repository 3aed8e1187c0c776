#!/bin/sh
# Builds a release tarball as a packager would, uses what it installs, and uninstalls it.
set -eu

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
tar -xzf "$1" -C "$work"
cd "$work"/perigee-*/
unset MAKEFLAGS
./configure -q --prefix=/opt/perigee CFLAGS=-O0
make -s -j"$(getconf _NPROCESSORS_ONLN)" install DESTDIR="$work/stage" >/dev/null

installed=$work/stage/opt/perigee
(cd / && "$installed/bin/perigee" "$installed/share/doc/perigee/data/diet.mps" | grep -q optimal)
test -x "$installed/bin/perigee-highs"
test -f "$installed/share/man/man1/perigee.1"

make -s uninstall DESTDIR="$work/stage"
test -z "$(find "$work/stage" -type f)"
echo "The tarball builds, installs and uninstalls."
