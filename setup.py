"""Compile the Cython modules, and ship the grammar inside the package."""

import os
import sys
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, find_packages, setup

# No -march=native: a wheel must run on any processor of its architecture.
FLAGS = ["/std:c++17", "/O2"] if sys.platform == "win32" else ["-std=c++17", "-O3", "-g0"]
LINK_FLAGS = []
if os.environ.get("PETRISCHED_SANITIZE"):
    LINK_FLAGS = ["-fsanitize=address,undefined", "-fno-sanitize-recover=undefined"]
    FLAGS += [*LINK_FLAGS, "-O1", "-g1", "-fno-wrapv", "-D_GLIBCXX_ASSERTIONS"]

CORES = min(8, os.cpu_count() or 1)
DIRECTIVES = {
    "language_level": 3,
    "boundscheck": False,
    "wraparound": False,
    "cdivision": True,
    "initializedcheck": False,
}


def extension(source: Path) -> Extension:
    return Extension(
        ".".join(source.with_suffix("").parts),
        [source.as_posix()],
        language="c++",
        include_dirs=["."],
        depends=[header.as_posix() for header in source.parent.glob("*.h")],
        extra_compile_args=FLAGS,
        extra_link_args=LINK_FLAGS,
    )


if __name__ == "__main__":
    sources = sorted(Path("petrisched").rglob("*.pyx"))
    setup(
        packages=[*find_packages(include=["petrisched*"]), "petrisched.grammars"],
        package_dir={"petrisched": "petrisched", "petrisched.grammars": "grammars"},
        package_data={
            "": ["py.typed", "*.pyi", "*.pxd", "*.h", "*.lark", "*.json", "*.html", "*.css", "*.js"]
        },
        include_package_data=False,
        ext_modules=cythonize(
            [extension(source) for source in sources],
            build_dir="build/cython",
            compiler_directives=DIRECTIVES,
            nthreads=CORES
            if sys.platform == "linux"
            else 0,  # elsewhere the workers would run this file again
        ),
        options={"build_ext": {"parallel": CORES}},
    )
