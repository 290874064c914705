#!/usr/bin/env bash
# Install the committed code into new environments outside the checkout, once from a wheel and
# once from a git URL, and solve examples there without Snakemake. Needs a package index.
set -euo pipefail

checkout=$(cd "$(dirname "$0")/.." && pwd)
python=${PYTHON:-python3}
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
unset PYTHONPATH

git clone --quiet "$checkout" source
cp -r source/examples examples

check() {
    local name=$1 requirement=$2
    "$name/bin/python" -m pip install --quiet --disable-pip-version-check "$requirement"
    printf 'x,y\n0.5,0.5\n' > centre.csv
    "$name/bin/drbfpu" solve examples/torsion_of_a_square_bar.yaml --at centre.csv --out "$name.csv"
    "$name/bin/drbfpu" solve examples/bushing_from_stl.yaml \
        --out "$name.h5" --out "$name.vtu" --out "$name.png"
    "$name/bin/python" - "$name" <<'PYTHON'
import importlib.util
import sys
from pathlib import Path

import drbfpu

name = sys.argv[1]
assert importlib.util.find_spec("snakemake") is None, "Snakemake was installed"
assert Path(drbfpu.__file__).is_relative_to(sys.prefix), drbfpu.__file__
centre = float(Path(f"{name}.csv").read_text().split(",")[-1])
assert abs(centre - 0.0736713533) < 1e-6, centre
assert abs(drbfpu.load_solution(f"{name}.h5").values.max() - 90) < 1e-6
print(f"{name}: passed, with {centre:.10f} at the centre of the bar")
PYTHON
}

"$python" -m venv from-wheel
from-wheel/bin/python -m pip wheel --quiet --disable-pip-version-check --no-deps -w dist ./source
check from-wheel dist/drbfpu-*.whl

"$python" -m venv from-git
check from-git "git+file://$checkout"
