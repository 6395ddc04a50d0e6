#!/bin/sh
# Fills corpus/ from the examples and the manual.
set -eu
cd "$(dirname "$0")"
mkdir -p corpus/expression corpus/region corpus/problem
cp ../examples/*.toml corpus/problem

# Each line of the input becomes a file.
lines() { awk -v to="corpus/$1" '{ file = to NR; printf "%s", $0 > file; close(file) }'; }
values() { sed -nE "s/^($1) *= *\"([^\"]+)\".*/\2/p" ../examples/*.toml; }

# The expression target declares only k, a, b and q.
values 'characteristic|plant|controller' | sed -E 's/\b([A-Za-df-ik-pr-y][0-9]+|[A-Zcdf-hl-prt-y]|k[pid])\b/a/g' |
    lines expression/example-
values region | lines region/example-
grep -oE '`!?[a-z_]*\([^`]*\)`' ../docs/problem-file.md | tr -d '`' |
    sed -E 's/\b(zeta|phi[12]?|[a-zT])\b/0.5/g' | lines region/manual-
