#!/bin/sh
# Installs the Debian packages that are missing from the named groups: build, lint, test, fuzz,
# packages, bench.
# On another system it lists what to install, and leaves it to configure to find out.
set -eu

packages_of() {
    case $1 in
    build) echo gcc libc6-dev make autoconf pkg-config libsuitesparse-dev libmetis-dev libopenblas-dev \
        zlib1g-dev libbz2-dev liblzma-dev libzstd-dev libexpat1-dev libgmp-dev \
        libminizip-dev libjansson-dev libutf8proc-dev bzip2 xz-utils zstd zip \
        check jq parallel procps glpk-utils bsdutils strace locales ;;
    lint) echo clang-format clang-tidy shellcheck mandoc python3-venv ;;
    test) echo coinor-clp glpk-utils python3-venv ;;
    fuzz) echo clang libclang-rt-dev ;;
    packages) echo debhelper dh-python fakeroot lintian python3 python3-venv git ;;
    bench) echo coinor-clp glpk-utils qsopt-ex python3-venv time ;;
    *) echo "setup: there is no group '$1'" >&2 && exit 2 ;;
    esac
}

wanted=
for group; do
    wanted="$wanted $(packages_of "$group")"
done

if ! command -v apt-get >/dev/null || ! command -v dpkg-query >/dev/null; then
    cat <<EOT
setup: this is not Debian, so nothing is installed. Building needs a C11 compiler, GNU make,
Autoconf, CHOLMOD (SuiteSparse 5 to 7), METIS, an optimised BLAS with LAPACK such as OpenBLAS,
zlib, libbz2, liblzma, libzstd, Expat, minizip, Jansson, utf8proc and GMP.
The tests also need Check, bash, jq, GNU parallel, pkill, script, strace, localedef, glpsol, bzip2, xz, zstd
and zip. In Debian's names:
$wanted
EOT
    exit 0
fi

missing=
for package in $wanted; do
    dpkg-query -W -f '${Status}' "$package" 2>/dev/null | grep -q 'ok installed' || missing="$missing $package"
done
[ -n "$missing" ] || exit 0

echo "setup: installing$missing"
as_root=
[ "$(id -u)" -eq 0 ] || as_root=sudo
$as_root apt-get update -qq
# shellcheck disable=SC2086 # one word for each package
$as_root env DEBIAN_FRONTEND=noninteractive apt-get install -qq -y --no-install-recommends $missing
