# Sourced by the other scripts. `prepare [EXTRAS]` makes .venv and builds the checkout into it, unless
# that is done already and nothing compiled has changed. PYTHON picks the interpreter, VENV the folder.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
venv=${VENV:-$root/.venv}

prepare() {
    local extras=${1:-} stamp changed
    stamp=$venv/built-$extras
    if [ -e "$stamp" ]; then
        changed=$(find "$root/petrisched" "$root/setup.py" "$root/pyproject.toml" -newer "$stamp" \
            \( -name '*.pyx' -o -name '*.pxd' -o -name '*.h' -o -name setup.py -o -name pyproject.toml \))
        [ -n "$changed" ] || return 0
    fi
    echo "Building petrisched into $venv; this takes a few minutes, once." >&2
    [ -x "$venv/bin/pip" ] || "${PYTHON:-python3}" -m venv "$venv"
    "$venv/bin/pip" install --quiet --disable-pip-version-check --editable "$root${extras:+[$extras]}" >&2
    touch "$stamp" "$venv/built-"
}
