#!/usr/bin/env bash
# Installs scatterloft outside the checkout in every way that the manual names, and converts a sample with each.
# With --debug it builds without optimising, which is quicker. It checks the last commit, and needs Python 3.10 or later.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
export CARGO_TARGET_DIR=${CARGO_TARGET_DIR:-$work/target}
[[ ${1:-} != --debug ]] || export MATURIN_PEP517_ARGS="--profile dev"

cargo package --locked --no-verify --manifest-path "$root/Cargo.toml"
cd "$work"
cp "$root/samples/survey.csv" .
tar -xzf "$(ls -t "$CARGO_TARGET_DIR"/package/scatterloft-*.crate | head -n 1)"
cargo install --locked --root from-package --path scatterloft-*/ "$@"
cargo install --locked --root from-git --git "file://$root" scatterloft "$@"

# The wheel is built from the source archive, which checks both.
python3 -m venv builder
builder/bin/pip install --quiet maturin
(cd "$root" && "$work/builder/bin/maturin" sdist --out "$work/dist")
builder/bin/pip wheel --quiet --no-deps --wheel-dir dist dist/*.tar.gz
python3 -m venv from-wheel
from-wheel/bin/pip install --quiet dist/*.whl
python3 -m venv from-url
from-url/bin/pip install --quiet "git+file://$root"

# Each runs with nothing but itself on the path, and so without cargo.
for origin in from-package from-git from-wheel from-url; do
    PATH=$work/$origin/bin scatterloft convert survey.csv -o site.stl
    mv site.stl "$origin.stl"
    cmp from-package.stl "$origin.stl"
done
PATH=$work/from-wheel/bin python -c 'import scatterloft as sl; sl.interpolate("survey.csv").write("site.stl")'
cmp from-package.stl site.stl
echo "every installation converts the sample, to the same bytes"
