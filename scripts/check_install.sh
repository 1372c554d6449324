#!/usr/bin/env bash
# Installs scatterloft outside the checkout, from its package and from a git URL, and converts a file with each.
# Options go to `cargo install`: --debug is quicker.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
export CARGO_TARGET_DIR=${CARGO_TARGET_DIR:-$work/target}

cargo package --locked --no-verify --manifest-path "$root/Cargo.toml"
cd "$work"
tar -xzf "$CARGO_TARGET_DIR"/package/scatterloft-*.crate
cargo install --locked --root from-package --path scatterloft-*/ "$@"
cargo install --locked --root from-git --git "file://$root" scatterloft "$@"

for origin in from-package from-git; do
    "$origin/bin/scatterloft" convert scatterloft-*/samples/survey.csv -o "$origin.stl"
done
cmp from-package.stl from-git.stl
echo "both installations convert the sample"
