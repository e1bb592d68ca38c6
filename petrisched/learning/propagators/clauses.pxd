cimport cython
from libc.stdint cimport int64_t
from libcpp.vector cimport vector

from petrisched.learning.propagator cimport Propagator
from petrisched.learning.trail cimport Literal


# It stands before the literals of a nogood, and takes the room of HEADER of them.
cdef struct Header:
    int size
    int levels  # how many decision levels its literals came from (LBD), or 0 if it must be kept
    float activity
    int resume  # where the last look for a literal to watch ended


cdef enum:
    HEADER = 2


cdef struct Watch:
    Literal blocker  # while this literal of the nogood fails, there is nothing to do
    int value  # the watched literal's
    int nogood


@cython.final
cdef class Clauses(Propagator):
    cdef vector[Literal] of_model  # each clause ends with a literal of side -1
    cdef vector[Literal] store
    cdef vector[vector[Watch]] watches  # by cell
    cdef vector[Literal] scratch
    cdef int learned
    cdef size_t kept_size  # how much of the store holds clauses that must be kept
    cdef float increment  # for the activity of a nogood that takes part in a conflict
    cdef bint rewards

    # Add a clause for good, at any level. It propagates at once if it can.
    cdef int require(self, const Literal* clause, int size) except -1 nogil
    # The same, for a nogood. It may be forgotten if `levels` is not 0.
    cdef int forbid(self, vector[Literal]& nogood, int levels) except -1 nogil
    # Store a nogood, watch its first two literals, and return its position.
    cdef int add(self, const Literal* nogood, int size, int levels) except -1 nogil
    cdef int load_model(self) except -1 nogil
    # Deny the last open literal of each nogood that this step leaves with one.
    cdef int hear(self, int side, int before, int value) except -1 nogil
    # Keep the most useful learned nogoods, up to that many and that many literals. Only at the root.
    cdef int forget(self, int most, size_t most_literals) except -1 nogil


cdef inline int require_either(Clauses clauses, Literal one, Literal other) except -1 nogil:
    cdef Literal clause[2]
    clause[0], clause[1] = one, other
    return clauses.require(clause, 2)
