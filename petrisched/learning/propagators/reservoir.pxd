cimport cython
from libc.stdint cimport int64_t
from libcpp.pair cimport pair
from libcpp.vector cimport vector

from petrisched.learning.propagator cimport Propagator, Scope
from petrisched.learning.propagators.precedences cimport Precedences
from petrisched.learning.trail cimport Literal, Time


cdef struct Event:
    Time time
    Literal present
    int64_t change
    int task
    int partner  # or -1, like `previous`; see the task model
    int previous
    int reservoir


cdef struct Reservoir:
    int first
    int end
    int64_t level
    bint is_ordered
    bint is_implied
    bint has_changed


# From this time until the next such point, the level is at most this.
cdef struct Point:
    int time
    int64_t level


@cython.final
cdef class Reservoirs(Propagator):
    cdef Precedences precedences
    cdef vector[Event] events, scratch
    cdef vector[Reservoir] reservoirs
    cdef vector[pair[int, int64_t]] changes
    cdef vector[Point] profile


# Add precedences under which each taking gets the tokens that it got in the guide, first in, first out.
cdef int keep_supply(
    Precedences precedences, Scope scope, vector[Event]& events, int64_t level, bint ordered
) except -1 nogil
