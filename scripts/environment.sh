# Sourced by the other scripts, to set up .venv. PYTHON picks the interpreter, and VENV another folder.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
venv=${VENV:-$root/.venv}

pip_install() {
    "$venv/bin/pip" install --quiet --disable-pip-version-check "$@" >&2
}

# Build the checkout into the environment, unless nothing that is compiled has changed since the last time.
build() {
    if [ -e "$venv/built" ] && [ -z "$(find "$root"/{petrisched,setup.py,pyproject.toml} -newer "$venv/built" \
        \( -name '*.pyx' -o -name '*.pxd' -o -name '*.h' -o -name setup.py -o -name pyproject.toml \))" ]; then
        return
    fi
    echo "Building petrisched into $venv; this takes a few minutes, once." >&2
    [ -x "$venv/bin/pip" ] || "${PYTHON:-python3}" -m venv "$venv"
    pip_install --editable "$root"
    "$venv/bin/python" -m compileall -q "$root/petrisched" >&2  # pip does so for all but an editable install
    touch "$venv/built"
}

# Install what the extras need. Asking pip for the extras themselves would build everything again.
add_extras() {
    [ ! "$venv/has-extras" -nt "$venv/built" ] || return 0
    "$venv/bin/python" - "$root/pyproject.toml" >"$venv/extras.txt" <<'PYTHON'
import sys, tomllib
extras = tomllib.load(open(sys.argv[1], "rb"))["project"]["optional-dependencies"]
print(*(need for needs in extras.values() for need in needs if not need.startswith("petrisched")), sep="\n")
PYTHON
    pip_install --requirement "$venv/extras.txt"
    touch "$venv/has-extras"
}
