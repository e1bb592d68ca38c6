cimport cython
from libcpp.vector cimport vector

from petrisched.learning.propagator cimport Propagator, Scope
from petrisched.learning.trail cimport Literal, Time


# While `when` holds, the side `target` is at least the side that owns the edge, plus the gap.
cdef struct Edge:
    int target
    int gap
    Literal when


cdef struct Precedence:
    int source
    int target
    int gap
    Literal when
    int ordered  # whether the target also has the higher rank where the two are equal
    int next  # the next one that a literal of the same side switches on, or -1


@cython.final
cdef class Precedences(Propagator):
    cdef vector[Precedence] of_model
    cdef vector[vector[Edge]] edges  # by side. Each precedence is also an edge between the negations.
    cdef vector[Precedence] conditional
    cdef vector[int] first_conditional  # by the side of the literal
    cdef bint keeps_ranks, is_loading
    cdef vector[vector[Edge]] ordered  # by variable
    cdef vector[Precedence] switched_on  # ordered ones, for the acyclicity check to take
    cdef vector[int] rises, risen_in  # by side: how often it has risen, and in which propagation
    cdef int round, round_begins
    cdef vector[int] waiting, queue

    # While `when` holds, `after >= before + gap`. It may be added at any level.
    cdef int add(self, Time before, Time after, int gap, Literal when, bint ordered) except -1 nogil
    # Propagate all that has been added since `load`.
    cdef int close(self) except -1 nogil
    cdef void begin_round(self) noexcept nogil
    cdef int hear(self, int side, int before, int value) except -1 nogil
    # Drop the edges that can no longer raise a bound. Only at the root.
    cdef void simplify(self) noexcept nogil
