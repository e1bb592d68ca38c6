"""Imports run one way. Lazy ones, those for type checkers and Cython's `cimport` all count."""

import re
from graphlib import TopologicalSorter

from support import ROOT

LAYERS = [
    ["_version", "model"],
    ["runtime", "limits"],
    ["dsl", "engine"],
    ["formats", "structure"],
    ["heuristics", "learning"],
    ["methods"],
    ["solvers"],
    ["solve"],
    ["analysis"],
    ["render"],
    ["editor", "lsp", "bench"],
    ["cli"],
    ["__main__"],
]
IMPORT = re.compile(
    r"^\s*(?:from (petrisched[\w.]*) c?import (\([^)]*\)|.*)|c?import (petrisched[\w.]*))", re.MULTILINE
)


def imports():
    """For each module of the package, the modules that it imports."""
    sources = {}
    for path in (ROOT / "petrisched").rglob("*.p*"):
        if path.suffix in (".py", ".pyi", ".pyx", ".pxd"):
            name = ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")
            sources[name] = sources.get(name, "") + path.read_text(encoding="utf-8")
    graph = {name: set() for name in sources}
    for name, text in sources.items():
        for package, members, module in IMPORT.findall(text):
            for member in re.findall(r"\w+", members) or [""]:
                target = f"{package}.{member}" if f"{package}.{member}" in sources else package or module
                graph[name] |= {target} - {name}
    return graph


def test_no_imports_run_in_a_circle():
    graph = imports()
    assert "petrisched.methods.scheduler" in graph["petrisched.solve"]
    assert "petrisched.engine.firing" in graph["petrisched.methods.incumbent"]
    assert set(TopologicalSorter(graph).static_order()) >= set(graph)


def test_a_package_imports_only_from_lower_layers():
    height = {f"petrisched.{part}": number for number, layer in enumerate(LAYERS) for part in layer}

    def package_of(name):
        return ".".join(name.split(".")[:2])

    upward = [
        (name, target)
        for name, targets in imports().items()
        for target in targets
        if name != "petrisched"
        and package_of(name) != package_of(target)
        and height.get(package_of(target), len(LAYERS)) >= height[package_of(name)]
    ]
    assert not upward
