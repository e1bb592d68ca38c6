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


cdef struct Activation:
    int source
    int target
    int step


@cython.final
cdef class Precedences(Propagator):
    cdef vector[Precedence] of_model
    # By side. Each precedence is also an edge between the negations.
    cdef vector[vector[Edge]] active  # those whose literal holds, in the order in which they came to
    cdef vector[vector[Edge]] optional  # those whose literal is open at the root
    cdef vector[Activation] activations
    cdef vector[Precedence] conditional
    cdef vector[int] first_conditional  # by the side of the literal
    cdef bint keeps_ranks, is_loading
    cdef vector[vector[Edge]] ordered  # by variable
    cdef vector[Precedence] switched_on  # ordered ones, for the acyclicity check to take
    cdef vector[int] rises, risen_in  # by side: how often it has risen, and in which propagation
    cdef int round, round_begins
    cdef size_t pushed  # how many steps `push_from` has dealt with
    cdef vector[int] waiting, queue

    # While `when` holds, `after >= before + gap`. It may be added at any level.
    cdef int add(self, Time before, Time after, int gap, Literal when, bint ordered) except -1 nogil
    # Propagate all that has been added since `load`.
    cdef int close(self) except -1 nogil
    # Raise bounds along the active edges, for the steps from that position on and all that follow from them.
    cdef int push_from(self, size_t position) except -1 nogil
    # Make false the literals of the edges from this side that no longer fit.
    cdef int rule_out(self, int side) except -1 nogil
    # Drop the edges that can no longer raise a bound. Only at the root.
    cdef void simplify(self) noexcept nogil
