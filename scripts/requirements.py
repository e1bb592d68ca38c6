"""Print what pyproject.toml requires, a line each: python scripts/requirements.py build|extras|tools...

Asking pip for petrisched's extras themselves would build petrisched again.
"""

import sys
import tomllib
from pathlib import Path

settings = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text(encoding="utf-8"))
extras = settings["project"]["optional-dependencies"].values()
kinds = {
    "build": settings["build-system"]["requires"],
    "extras": [need for needs in extras for need in needs if not need.startswith("petrisched")],
    "tools": settings["dependency-groups"]["tools"],
}
print(*(need for kind in sys.argv[1:] for need in kinds[kind]), sep="\n")
