#!/usr/bin/env bash
# Pin the dependencies of pyproject.toml, keeping present pins where they fit. Needs uv.
# `scripts/pin.sh --upgrade` takes the newest versions.
set -euo pipefail
cd "$(dirname "$0")/.."
pin() {
    uv pip compile pyproject.toml --quiet --universal --python-version 3.11 --no-annotate \
        --custom-compile-command scripts/pin.sh "$@"
}
pin --extra workflow --extra dev --output-file requirements.txt "$@"
pin --extra peers --constraints requirements.txt --output-file requirements-peers.txt "$@"
