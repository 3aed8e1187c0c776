#!/bin/sh
# Sums the output of `gcov --stdout` into the share of each source's lines that ran.
set -eu

awk -F: '
    $3 == "Source" { file = $4 }
    file ~ /\.c$/ && $1 ~ /[0-9#]/ { lines[file]++; all++ }
    file ~ /\.c$/ && $1 ~ /[0-9]/ { ran[file]++; all_ran++ }
    END {
        for (file in lines) printf "%5.1f%% of %5d  %s\n", 100 * ran[file] / lines[file], lines[file], file | "sort -rn"
        close("sort -rn")
        printf "%5.1f%% of %5d  in all\n", 100 * all_ran / all, all
    }'
