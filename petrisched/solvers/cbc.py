"""The time-indexed MIP on CBC.

OR-Tools ships CBC, but its wrapper can neither turn CBC's preprocessing off nor interrupt it. So this
module calls the shipped library itself.
"""

from __future__ import annotations

import ctypes
import math
import threading
import time
from ctypes import POINTER, c_char_p, c_double, c_int, c_void_p
from pathlib import Path
from typing import Any

import numpy as np
import ortools

from petrisched.model.errors import InputError
from petrisched.solvers.task import News, Task, Tell, makespan, whole_bound
from petrisched.solvers.time_indexed import TimeIndexed
from petrisched.structure.project import Project

_INTS = np.ctypeslib.ndpointer(np.intc, flags="C")
_DOUBLES = np.ctypeslib.ndpointer(np.double, flags="C")
_SIGNATURES: dict[str, tuple[Any, ...]] = {
    "Cbc_getVersion": (c_char_p,),
    "Cbc_newModel": (c_void_p,),
    "Cbc_loadProblem": (None, c_void_p, c_int, c_int, _INTS, _INTS, *[_DOUBLES] * 6),
    "Cbc_setInteger": (None, c_void_p, c_int),
    "Cbc_setParameter": (None, c_void_p, c_char_p, c_char_p),
    "Cbc_solve": (c_int, c_void_p),
    "Cbc_bestSolution": (POINTER(c_double), c_void_p),
    "Cbc_isProvenOptimal": (c_int, c_void_p),
    "Cbc_getObjValue": (c_double, c_void_p),
}
_MAIN_0 = "_Z8CbcMain0R8CbcModel"
_MAIN_1 = "_Z8CbcMain1iPPKcR8CbcModelPFiPS2_iE"
_UNUSABLE = "the solver cbc cannot work here: {}; the solver scip takes the same MIP"
_BEFORE_SEARCH = 3
_LOOK_EVERY = 0.1


class _Handle(ctypes.Structure):
    """The start of what the C interface of CBC 2.10 calls a model."""

    _fields_ = (("solver", c_void_p), ("cbc_model", c_void_p))


def _open_library() -> ctypes.CDLL:
    shipped = Path(ortools.__file__).parent / ".libs"
    path = next(shipped.glob("*CbcSolver*"), None)
    if path is None:
        raise InputError(
            _UNUSABLE.format("this build of OR-Tools, like those for Windows, does not export CBC")
        )
    try:
        library = ctypes.CDLL(str(path))
        for name, (result, *arguments) in _SIGNATURES.items():
            function = getattr(library, name)
            function.restype, function.argtypes = result, arguments
    except (OSError, AttributeError) as error:
        raise InputError(_UNUSABLE.format(error)) from None
    return library


_cbc = _open_library()


def version() -> str:
    return f"CBC {_cbc.Cbc_getVersion().decode()}"


def solve(task: Task[Project], tell: Tell) -> None:
    mip = TimeIndexed(task.problem)
    model = _load(mip)
    settings: dict[str, object] = {"ratioGap": 0, "timeMode": "elapsed"}
    if not task.preprocess:
        settings |= {"preprocess": "off", "presolve": "off"}
    if task.threads > 1:
        settings["threads"] = task.threads
    if task.deadline < math.inf:
        settings["seconds"] = task.seconds_left
    if _can_watch():
        # After preprocessing the variables are others, which only CBC can turn back into a schedule.
        _solve_watched(model, settings, _Watcher(mip, (lambda news: None) if task.preprocess else tell))
    else:
        for name, value in settings.items():
            _cbc.Cbc_setParameter(model, name.encode(), str(value).encode())
        _cbc.Cbc_solve(model)
    # CBC can take a linear program that was cut short for an infeasible one. So its bound counts
    # only when it ran to the end in time.
    proved = _cbc.Cbc_isProvenOptimal(model) and time.monotonic() < task.deadline
    if values := _cbc.Cbc_bestSolution(model):
        starts = mip.starts(values[: mip.variables])
        bound = min(whole_bound(_cbc.Cbc_getObjValue(model)), makespan(task.problem, starts))
        tell(News(starts, bound if proved else 0))


class _Watcher:
    """Passes on each schedule of the branch and bound, so that ending the process loses none."""

    def __init__(self, mip: TimeIndexed, tell: Tell) -> None:
        self._mip, self._tell = mip, tell
        self._searching = _Handle()
        self._in_use = threading.Lock()

    def on_stage(self, cbc_model: int, stage: int) -> int:
        with self._in_use:
            self._searching.cbc_model = cbc_model if stage == _BEFORE_SEARCH else None
        return 0

    def watch(self) -> None:
        handle, told = ctypes.addressof(self._searching), b""
        while True:
            time.sleep(_LOOK_EVERY)
            with self._in_use:
                # `Cbc_bestSolution` is the one call that needs no more of a handle than `_Handle` has.
                values = self._searching.cbc_model and _cbc.Cbc_bestSolution(handle)
                seen = ctypes.string_at(values, 8 * self._mip.variables) if values else told
            if seen != told:  # a copy made while CBC wrote does no harm: each schedule is replayed
                told = seen
                self._tell(News(self._mip.starts(np.frombuffer(seen).tolist())))


def _can_watch() -> bool:
    return version().startswith("CBC 2.10.") and hasattr(_cbc, _MAIN_0) and hasattr(_cbc, _MAIN_1)


def _solve_watched(model: int, settings: dict[str, object], watcher: _Watcher) -> None:
    """Solve as CBC's own command does, which obeys Ctrl-C and reports each stage."""
    words = ["cbc", *(word for name, value in settings.items() for word in (f"-{name}", str(value)))]
    arguments = [word.encode() for word in (*words, "-solve", "-quit")]
    cbc_model = c_void_p(_Handle.from_address(model).cbc_model)
    on_stage = ctypes.CFUNCTYPE(c_int, c_void_p, c_int)(watcher.on_stage)
    threading.Thread(target=watcher.watch, daemon=True).start()
    _cbc[_MAIN_0](cbc_model)
    _cbc[_MAIN_1](len(arguments), (c_char_p * len(arguments))(*arguments), cbc_model, on_stage)


def _load(mip: TimeIndexed) -> int:
    """A CBC model, which takes its matrix column by column."""
    variables, weights, lowest, highest = [], [], [], []
    for row in mip.rows():
        variables.append(np.array(row.variables, np.intc))
        weights.append(np.array(row.weights, np.double))
        lowest.append(row.limit if row.exact else -np.finfo(np.double).max)
        highest.append(row.limit)
    rows = np.repeat(np.arange(len(variables), dtype=np.intc), list(map(len, variables)))
    columns = np.concatenate(variables)
    order = np.argsort(columns, kind="stable")
    model: int = _cbc.Cbc_newModel()
    _cbc.Cbc_loadProblem(
        model,
        mip.variables,
        len(variables),
        np.searchsorted(columns[order], np.arange(mip.variables + 1)).astype(np.intc),
        rows[order],
        np.concatenate(weights)[order],
        np.zeros(mip.variables),
        np.ones(mip.variables),
        *(np.array(numbers, np.double) for numbers in (mip.costs(), lowest, highest)),
    )
    for variable in range(mip.variables):
        _cbc.Cbc_setInteger(model, variable)
    return model
