from libc.stdint cimport int64_t
from libcpp.deque cimport deque
from libcpp.vector cimport vector

from petrisched.engine.store cimport Handle, Ledger
from petrisched.engine.zones cimport Option, Zone, ZoneNet
from petrisched.methods.incumbent cimport Incumbent
from petrisched.methods.limited.bound cimport Bound
from petrisched.methods.limited.dominance cimport ZoneTable
from petrisched.methods.limited.pruning cimport Pruning


# How a zone was reached: from which step, and by which firing. The first step has none, and transition -1.
cdef struct Step:
    size_t parent
    Option option


# What the beam and the dive share.
cdef class ZoneSearch:
    cdef ZoneNet zones
    cdef readonly Bound bound
    cdef Pruning pruning
    cdef Incumbent incumbent
    cdef Ledger ledger
    cdef ZoneTable table
    cdef Zone zone, successor
    cdef vector[Option] options
    cdef deque[Step] steps
    cdef size_t most_steps

    cdef int64_t aim  # only values below this and below the incumbent's are of interest
    cdef int64_t floor  # the least bound of the zones that were given up, dominated ones aside
    cdef readonly int64_t work, expanded

    cdef int64_t limit(self) noexcept nogil
    cdef int64_t estimate(self, Zone zone) except -1 nogil
    # Fill `options` and `zones.moves` with the firings that are worth trying.
    cdef int find_options(self, Zone zone) except -1 nogil
    # Whether a zone with that bound is of no interest. It then counts towards `floor`.
    cdef bint gives_up(self, int64_t f) noexcept nogil
    # Offer `successor` if it ends a schedule. Enter it into the table, or return 0 if it leads nowhere new.
    cdef int64_t enter(self, Step step) except -1 nogil
    # Record how an entry was reached, and return the number of that step.
    cdef int64_t keep(self, Handle handle) except -1 nogil
    cdef int offer(self, Step step, int64_t value) except -1 with gil
