#!/bin/sh
# A wholesaler's night. Decks with the same number can run side by side; here they run one after another.
set -eu
here=$(dirname "$0")
vse() { node "$here/../../dist/vse.js" "$@"; }

vse lib add "$here"/*.ts
vse run "$here"/*.jcl
echo
vse queue
echo
echo "Each listing stays in the list queue. Try: npx vse output NIGHTLY"
