"""Finding a user's heuristic by name, and building it for a net. Their own exceptions pass through."""

from __future__ import annotations

import sys
from functools import partial
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Any

from petrisched.engine.firing import CompiledNet
from petrisched.heuristics.adapter import Adapter, Guard, call_user_code
from petrisched.heuristics.base import Heuristic
from petrisched.model.errors import InputError, did_you_mean

ENTRY_POINT_GROUP = "petrisched.heuristics"


def find_plugin(text: str, built_in: tuple[str, ...]) -> object:
    """What `FILE.py:NAME`, `MODULE:NAME` or the name of an entry point stands for."""
    home, colon, name = text.rpartition(":")
    if text.lower().endswith(".py"):
        raise InputError(f"name the heuristic in the file too, as in {text}:MyHeuristic")
    if not colon:
        return _entry_point(text, built_in)
    found: object = _run_file(home) if home.lower().endswith(".py") else _import(home)
    for part in name.split("."):
        if not hasattr(found, part):
            raise InputError(f"'{home}' has no '{name}'{did_you_mean(part, dir(found))}")
        found = getattr(found, part)
    return found


def name_of(plugin: object) -> str:
    return getattr(plugin, "__name__", type(plugin).__name__)


def build_plugin(plugin: Any, net: CompiledNet) -> Heuristic:
    """A class or a function is called with the net to get the heuristic. Another callable is one already."""
    name = name_of(plugin)
    if not callable(plugin):
        raise InputError(
            f"a heuristic must be a name, a class, a function or a callable object, not {plugin!r}"
        )
    built = call_user_code(plugin, net.net, name) if _is_factory(plugin) else plugin
    if not callable(built):
        raise InputError(
            f"the heuristic {name} was called with the net and gave {built!r:.80}, which cannot be called "
            "with a state; give a class with __init__(self, net) and __call__(self, state), a function "
            "of `net` that returns a function of `state`, or a function of `state`"
        )
    compiled = isinstance(built, Heuristic) and type(built).__call__ is Heuristic.__call__
    return Guard(built) if compiled else Adapter(net, built, name)


def _is_factory(plugin: Any) -> bool:
    import inspect

    if isinstance(plugin, type):
        return True
    try:
        first = next(iter(inspect.signature(plugin).parameters), None)
    except (TypeError, ValueError):
        first = None
    if first in ("net", "state"):
        return first == "net"
    return inspect.isroutine(plugin) or isinstance(plugin, partial)


def _entry_point(name: str, built_in: tuple[str, ...]) -> object:
    from importlib.metadata import entry_points

    installed = entry_points(group=ENTRY_POINT_GROUP)
    if name in installed.names:
        return installed[name].load()
    known = [*built_in, *sorted(installed.names)]
    advice = did_you_mean(name, known) or f"; choose from {', '.join(known)}, FILE.py:NAME or MODULE:NAME"
    raise InputError(f"unknown heuristic '{name}'{advice}")


def _import(module: str) -> ModuleType:
    if not all(part.isidentifier() for part in module.split(".")):
        raise InputError(f"'{module}' is neither a file that ends in .py nor the name of a module")
    try:
        return import_module(module)
    except ModuleNotFoundError as error:
        if error.name is None or not f"{module}.".startswith(f"{error.name}."):
            raise  # one of the module's own imports
        raise InputError(
            f"there is no module '{module}'; install it, add its folder to PYTHONPATH, or write FILE.py:NAME"
        ) from None


def _run_file(file: str) -> ModuleType:
    path = Path(file).expanduser().resolve()
    try:
        source = path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot read it: {(error.strerror or str(error)).lower()}", file) from None
    # Registered, since dataclasses look their module up, but under a name that hides no other module.
    module = sys.modules[f"_petrisched_plugin_{path.stem}"] = ModuleType(f"_petrisched_plugin_{path.stem}")
    module.__file__ = str(path)
    sys.path.insert(0, str(path.parent))  # as for a script, so that it can import the files beside it
    try:
        exec(compile(source, path, "exec", dont_inherit=True), vars(module))
    finally:
        sys.path.remove(str(path.parent))
    return module
