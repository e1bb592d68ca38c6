"""Compile the Cython modules, and ship the grammar with its parser's tables inside the package.

docs/install.md lists the environment variables that change the build.
"""

import gc
import os
import runpy
import sys
from importlib.machinery import EXTENSION_SUFFIXES
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, find_packages, setup
from setuptools.command.build_ext import build_ext
from setuptools.command.build_py import build_py

# No -march=native: a wheel must run on any processor of its architecture.
FLAGS = ["-std=c++17", f"-O{os.environ.get('PETRISCHED_OPTIMIZE', 3)}", "-g0", "-fwrapv"]
LINK_FLAGS = []
if sys.platform == "win32":
    FLAGS = ["/std:c++17", "/O2", "/utf-8", "/DNOMINMAX"]
elif os.environ.get("PETRISCHED_SANITIZE"):
    LINK_FLAGS = ["-fsanitize=address,undefined", "-fno-sanitize-recover=undefined"]
    FLAGS += [*LINK_FLAGS, "-O1", "-g1", "-fno-wrapv", "-D_GLIBCXX_ASSERTIONS"]

CORES = min(8, os.cpu_count() or 1)
DIRECTIVES = {
    "language_level": 3,
    "boundscheck": False,
    "wraparound": False,
    "cdivision": True,
    "initializedcheck": False,
    # Python signatures and pickling for each class would double a small module's time in the compiler.
    "binding": False,
    "auto_pickle": False,
}


class BuildExtensions(build_ext):
    """Translates and compiles only what has changed since the last build in this folder."""

    def run(self):
        for root in (Path(self.build_lib), *[Path()] * bool(self.inplace)):
            for module in root.glob("petrisched/**/*"):
                source = module.relative_to(root).with_name(f"{module.name.partition('.')[0]}.pyx")
                if module.name.endswith(tuple(EXTENSION_SUFFIXES)) and not source.exists():
                    module.unlink()  # or it would hide a module that has taken its name
        for translation in Path("build/cython").rglob("*.cpp"):
            if translation.stat().st_mtime < Path(__file__).stat().st_mtime:
                translation.unlink()  # the directives may have changed
        gc.set_threshold(500_000)  # Cython makes millions of objects, and frees few
        translated = cythonize(
            self.extensions,
            build_dir="build/cython",
            compiler_directives=DIRECTIVES,
            nthreads=CORES if sys.platform == "linux" else 0,
        )
        by_name = {extension.name: extension for extension in translated}
        for extension in self.extensions:
            extension.sources = by_name[extension.name].sources
        super().run()


class BuildPython(build_py):
    def run(self):
        for built in Path(self.build_lib).glob("petrisched/**/*.py"):
            if not built.relative_to(self.build_lib).exists():
                built.unlink()
        super().run()
        if not self.editable_mode:  # a read-only install could not keep the tables that it builds
            write_tables = runpy.run_path("petrisched/dsl/tables.py")["write_tables"]
            write_tables(Path(self.build_lib, "petrisched", "grammars", "tpn.lark"))


def extension(source: Path, headers: list[Path]) -> Extension:
    return Extension(
        ".".join(source.with_suffix("").parts),
        [source.as_posix()],
        language="c++",
        include_dirs=[".", *sorted({header.parent.as_posix() for header in headers})],
        depends=["setup.py", *(header.as_posix() for header in headers)],
        extra_compile_args=FLAGS,
        extra_link_args=LINK_FLAGS,
    )


def data_patterns() -> list[str]:
    """What a package holds beside its modules: pages and their files, types, and Cython's headers."""
    suffixes = ("typed", "pyi", "pxd", "h", "lark", "json", "html", "css", "js", "svg", "tpn")
    return [f"**/*.{suffix}" for suffix in suffixes]


if __name__ == "__main__":
    package = Path("petrisched")
    sources = [] if os.environ.get("PETRISCHED_SKIP_EXTENSIONS") else sorted(package.rglob("*.pyx"))
    setup(
        packages=[*find_packages(include=["petrisched*"]), "petrisched.grammars"],
        package_dir={"petrisched": "petrisched", "petrisched.grammars": "grammars"},
        package_data={"": data_patterns()},
        include_package_data=False,
        ext_modules=[extension(source, sorted(package.rglob("*.h"))) for source in sources],
        cmdclass={"build_ext": BuildExtensions, "build_py": BuildPython},
        options={"build_ext": {"parallel": CORES}},
    )
