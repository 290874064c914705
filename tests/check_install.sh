#!/usr/bin/env bash
# Install the committed code into new environments outside the checkout, and solve examples there.
#
#     tests/check_install.sh [wheel] [git] [lowest] [conda]      # all four by default
#
# wheel, git: the newest dependencies, without Snakemake.
# lowest:     each dependency at its lower bound. PYTHON (default python3) must be 3.11 or 3.12.
# conda:      environment.yml, with micromamba, mamba or conda. By default, skipped without them.
#
# Needs a package index.
set -euo pipefail

checkout=$(cd "$(dirname "$0")/.." && pwd)
python=${PYTHON:-python3}
conda=$(command -v micromamba || command -v mamba || command -v conda || true)
if [ $# = 0 ]; then
    set -- wheel git lowest ${conda:+conda}
    [ -n "$conda" ] || echo "conda: skipped, since there is no micromamba, mamba or conda"
fi
for name in "$@"; do
    case $name in
        wheel | git | lowest) ;;
        conda) [ -n "$conda" ] || { echo "There is no micromamba, mamba or conda." >&2; exit 2; } ;;
        *) echo "Unknown check '$name'. Use wheel, git, lowest or conda." >&2; exit 2 ;;
    esac
done

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
unset PYTHONPATH
# Environments with the same Numba and NumPy share what is compiled.
export NUMBA_CACHE_DIR=$work/compiled
export PIP_QUIET=1 PIP_DISABLE_PIP_VERSION_CHECK=1 PIP_ROOT_USER_ACTION=ignore

git clone --quiet "$checkout" source
cp -r source/examples examples

with_pip() {
    "$python" -m venv "$name"
    "$name/bin/python" -m pip install --no-compile "$@"
}

install_wheel() {
    "$python" -m venv builder
    builder/bin/python -m pip wheel --no-deps -w dist ./source
    with_pip dist/drbfpu-*.whl
}

install_git() { with_pip "git+file://$checkout"; }

install_lowest() {
    "$python" - > lowest.txt <<'PYTHON'
import tomllib

with open("source/pyproject.toml", "rb") as file:
    for requirement in tomllib.load(file)["project"]["dependencies"]:
        print(requirement.replace(">=", "==", 1))
PYTHON
    with_pip --only-binary :all: --requirement lowest.txt ./source
}

install_conda() {
    (cd source && "$conda" env create --quiet --yes --prefix "$work/conda" --file environment.yml)
    conda/bin/snakemake --snakefile source/Snakefile --configfile source/config/smoke.yaml \
        --dry-run > dry-run.txt
}

check() {
    printf 'x,y\n0.5,0.5\n' > centre.csv
    "$name/bin/drbfpu" solve examples/torsion_of_a_square_bar.yaml --at centre.csv --out "$name.csv"
    "$name/bin/drbfpu" solve examples/plate_with_holes.yaml --out "$name-plate.png"
    "$name/bin/drbfpu" solve examples/bushing_from_stl.yaml \
        --out "$name.h5" --out "$name.vtu" --out "$name.png"
    "$name/bin/python" - "$name" <<'PYTHON'
import csv
import importlib.util
import sys
from pathlib import Path

import drbfpu

name = sys.argv[1]
if name != "conda":
    assert importlib.util.find_spec("snakemake") is None, "Snakemake was installed"
    assert Path(drbfpu.__file__).is_relative_to(sys.prefix), drbfpu.__file__
(row,) = csv.DictReader(Path(f"{name}.csv").read_text().splitlines())
assert abs((centre := float(row["u"])) - 0.0736713533) < 1e-6, centre
assert abs(drbfpu.load_solution(f"{name}.h5").values.max() - 90) < 1e-6
print(f"{name}: passed, with {centre:.10f} at the centre of the bar")
PYTHON
}

for name in "$@"; do
    "install_$name"
    check
done
