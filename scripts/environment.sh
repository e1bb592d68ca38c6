# shellcheck shell=bash
# Sourced by the other scripts, to set up .venv. PYTHON picks the interpreter, and VENV another folder.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
venv=${VENV:-$root/.venv}
unset PYTHONDONTWRITEBYTECODE # the extras are large, and get their bytecode only where they are used

# usage: pip_install ENVIRONMENT ARGUMENT...
pip_install() {
    "$1/bin/python" -m pip install --quiet --disable-pip-version-check "${@:2}" >&2
}

# usage: add_requirements ENVIRONMENT KIND. Installs one of the kinds that requirements.py knows, once.
add_requirements() {
    [ ! "$1/has-$2" -nt "$root/pyproject.toml" ] || return 0
    "$1/bin/python" "$root/scripts/requirements.py" "$2" >"$1/$2.txt"
    pip_install "$1" --no-compile --requirement "$1/$2.txt"
    touch "$1/has-$2"
}

# Put the checkout, without its compiled modules, and these kinds of requirements into the environment.
install_checkout() {
    if [ ! "$venv/has-petrisched" -nt "$root/pyproject.toml" ]; then
        PETRISCHED_SKIP_EXTENSIONS=1 pip_install "$venv" --no-build-isolation --editable "$root"
        touch "$venv/has-petrisched"
    fi
    for kind in "$@"; do
        add_requirements "$venv" "$kind"
    done
}

# Compile the modules that have changed since the last time.
compile() {
    if [ -e "$venv/built" ] && [ -z "$(find "$root"/{petrisched,setup.py} -newer "$venv/built" \
        \( -name '*.pyx' -o -name '*.pxd' -o -name '*.h' -o -name setup.py \))" ]; then
        return
    fi
    echo "Compiling petrisched; the first time, this takes a few minutes." >&2
    touch "$venv/building"
    if ! (cd "$root" && "$venv/bin/python" setup.py build_ext --inplace) >"$venv/build.log" 2>&1; then
        cat "$venv/build.log" >&2
        return 1
    fi
    "$venv/bin/python" -m compileall -q "$root/petrisched" >&2 # pip does so for all but an editable install
    mv "$venv/building" "$venv/built"
}

# usage: build [KIND...]. Brings the environment up to date, installing while it compiles.
build() {
    [ -x "$venv/bin/pip" ] || "${PYTHON:-python3}" -m venv "$venv"
    add_requirements "$venv" build
    install_checkout "$@" &
    local installing=$!
    compile || { wait $installing; return 1; }
    wait $installing
}
