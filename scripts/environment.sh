# Sourced with ROOT set. `prepare EXTRAS` makes .venv and installs Hookline there, once for each pyproject.toml.

prepare() {
    python=${PYTHON:-python3}
    if ! "$python" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null; then
        echo "Hookline needs Python 3.11 or later; set PYTHON to one that is." >&2
        exit 1
    fi
    installed="$ROOT/.venv/installed-${1:-base}"
    if ! cmp -s "$ROOT/pyproject.toml" "$installed"; then
        echo "Setting up $ROOT/.venv; this takes a minute, once." >&2
        # Some systems' Python cannot put pip into a new environment; their own pip can fill it.
        if "$python" -c 'import ensurepip' 2>/dev/null; then
            "$python" -m venv "$ROOT/.venv"
            "$ROOT/.venv/bin/python" -m pip install --quiet --disable-pip-version-check --editable "$ROOT${1:+[$1]}" >&2
        else
            "$python" -m venv --without-pip "$ROOT/.venv"
            "$python" -m pip --python "$ROOT/.venv/bin/python" install --quiet --editable "$ROOT${1:+[$1]}" >&2
        fi
        cp "$ROOT/pyproject.toml" "$installed"
    fi
}
