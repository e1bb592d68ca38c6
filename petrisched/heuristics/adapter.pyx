"""A user's heuristic behind the compiled interface, with its answers checked."""

from libc.stdint cimport int64_t

from petrisched.engine.firing cimport NEVER, CompiledNet, Marking
from petrisched.engine.states cimport state_of
from petrisched.heuristics.base cimport Heuristic

from math import ceil, inf

from petrisched.model.errors import InputError, PetrischedError

cdef double ROUNDING_NOISE = 1e-6


cpdef call_user_code(function, argument, name):
    """Our own errors are shown with no traceback. One that a user's code caused needs it."""
    try:
        return function(argument)
    except PetrischedError as error:
        raise RuntimeError(f"the heuristic {name} failed: {error}") from error


cdef class Adapter(Heuristic):
    """Calls a Python callable with each `State`."""

    cdef CompiledNet net
    cdef object function, name

    def __init__(self, CompiledNet net not None, function, name):
        self.net, self.function, self.name = net, function, name
        self.consistent = getattr(function, "consistent", False) is True
        self.same_after_zero_jump = getattr(function, "same_after_zero_jump", False) is True

    cdef int64_t estimate(self, Marking marking) except -1 nogil:
        with gil:
            return self.ask(state_of(self.net, marking))

    cdef int64_t ask(self, state) except -1:
        value = call_user_code(self.function, state, self.name)
        if type(value) is not int:
            if isinstance(value, bool) or not hasattr(value, "__float__") or value != value:
                raise InputError(
                    f"the heuristic {self.name} returned {value!r:.80} for the state {state}; "
                    "it must return a number, or math.inf for a dead end"
                )
            if value == inf:
                return NEVER
            # Times are whole, so a bound may be rounded up, but 3.0000000001 surely means 3.
            value = ceil(max(float(value), 0.0) - ROUNDING_NOISE)
        return max(0, min(value, NEVER - 1))


cdef class Guard(Heuristic):
    """Keeps a compiled plug-in's estimates between 0 and NEVER."""

    cdef Heuristic plugin

    def __init__(self, Heuristic plugin not None):
        self.plugin = plugin
        self.consistent, self.same_after_zero_jump = plugin.consistent, plugin.same_after_zero_jump

    cdef int64_t estimate(self, Marking marking) except -1 nogil:
        return max(0, min(self.plugin.estimate(marking), NEVER))
