#!/usr/bin/env bash
# Makes the files of certificates/ anew: all of them, or those that are named.
# Where a search stops depends on the machine, so copy the new bounds to README.md and run `make results`.
set -euo pipefail
cd "$(dirname "$0")/../certificates"
wanted=" $* "

is_wanted() {
    [[ $wanted == "  " || $wanted == *" $1 "* ]]
}

certify() {
    if is_wanted "$1"; then
        rm -f "$1.npz"
        byzsec solve --continuous "${@:2}" -o "$1.npz"
    fi
}

certify n3-reds1 -n 3 --gap 1e-5
certify n4-reds1 -n 4 --reds 1 --gap 5e-4
certify n4-reds2 -n 4 --gap 3e-4
certify n5-coarse -n 5 --gap 6e-3
certify n50-reds1 -n 50 --reds 1 --gap 0.0125
certify n50-reds2 -n 50 --reds 2 --gap 0.036
certify endless-reds1 -n inf --reds 1 --gap 0.003
certify endless-reds2 -n inf --reds 2 --gap 0.012

# The best rule for four reds takes minutes to verify, so threshold rules stand beside the adversary.
certify endless-coarse -n inf --reds 4 --gap 0.13
if is_wanted endless-coarse; then
    mv endless-coarse.npz long.npz
    byzsec simplify long.npz --knots 11 -o endless-coarse.npz
    rm long.npz
fi
