"""Build against the installed petrisched: pip install --no-build-isolation ."""

from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

import petrisched

setup(
    name="fast-last-step",
    version="1",
    ext_modules=cythonize(
        Extension("fast_last_step", ["fast_last_step.pyx"], language="c++"),
        include_path=[str(Path(petrisched.__file__).parent.parent)],
        build_dir="build",
    ),
    entry_points={"petrisched.heuristics": ["last-step = fast_last_step:LastStep"]},
)
