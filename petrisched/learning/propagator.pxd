"""The interface of every propagator. A function that returns False has left a conflict on the trail."""

cimport cython
from libcpp.vector cimport vector

from petrisched.learning.trail cimport Literal, Reason, Time, Trail, holds, imply


# A solution of the model.
@cython.final
cdef class Solution:
    cdef readonly vector[int] values, ranks  # by variable; empty while there is none
    cdef vector[int] bounds  # the same values by side, to test literals on
    cdef readonly int objective

    cdef int copy(self, Solution other) except -1 nogil


# The part of the model that is searched: all of it, or a neighbourhood of the guide.
@cython.final
cdef class Scope:
    cdef Solution guide
    cdef bint is_partial
    cdef vector[char] is_free  # by task. The others keep their modes, and their order among themselves.
    cdef vector[char] is_confined  # by task: whether it is free, but passes none that is not
    cdef int most_pairs  # order literals to make at once; beyond that they are made when needed


cdef class Propagator:
    cdef Trail trail
    cdef int index  # its position among the solver's propagators, which its reasons name
    cdef bint is_awake  # whether `propagate` is due
    cdef bint is_restless  # whether every change wakes it
    cdef bint hears_undo  # whether `notify` is called for bounds that fall back, too
    cdef readonly list subscriptions  # pairs of a side and the item that `notify` gets when it rises

    # Begin again. In a neighbourhood, add precedences that keep the order of the tasks that are not free.
    cdef int load(self, Scope scope) except -1 nogil
    # Add the literals, precedences and clauses that are worth having under the bounds of the root.
    cdef int post(self, Scope scope) except -1 nogil
    cdef void notify(self, int item) noexcept nogil
    cdef int propagate(self) except -1 nogil
    cdef void backtrack(self) noexcept nogil
    # Add literals that held before the step at `position`, and imply `literal`. That may be weaker than
    # what the step set. Unless overridden, it gives the premises that `conclude` stored.
    cdef int explain(self, Reason* reason, Literal literal, int position, vector[Literal]& into) except -1 nogil
    # All is decided. Test the lower bounds against what is not propagated in full. If they break it, set
    # `broken` and add literals or clauses that rule them out.
    cdef int check(self, bint* broken) except -1 nogil


cdef inline int premise(Trail trail, Literal literal) except -1 nogil:
    if not holds(trail.root.data(), literal):
        trail.premises.push_back(literal)
    return 0


cdef inline int conclude(Propagator propagator, size_t first_premise, Literal literal) except -1 nogil:
    """Imply a literal by the premises from that position on."""
    return holds(propagator.trail.bound.data(), literal) or imply(
        propagator.trail, literal, Reason(propagator.index, first_premise, propagator.trail.premises.size(), 0, 0)
    )


cdef inline Literal literal_of(literal):
    return Literal(literal.side, literal.value)


cdef inline Time time_of(time):
    return Time(2 * time.variable, time.offset)
