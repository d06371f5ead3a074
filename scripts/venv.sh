#!/usr/bin/env bash
# Makes a Python environment in FOLDER holding PACKAGE..., unless it is there already.
set -euo pipefail

folder=$1
shift
[ "$(cat "$folder/packages" 2>/dev/null)" != "$*" ] || exit 0
python3 -m venv "$folder"
"$folder/bin/pip" install --quiet "$@"
echo "$*" >"$folder/packages"
