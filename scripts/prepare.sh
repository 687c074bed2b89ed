#!/bin/sh
# Builds the package when npm packs it, or installs it from git.
set -eu

[ -x node_modules/.bin/tsx ] || sh scripts/install.sh
node_modules/.bin/tsx scripts/build.ts
