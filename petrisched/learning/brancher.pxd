cimport cython
from libc.stdint cimport uint64_t
from libcpp.vector cimport vector

from petrisched.learning.propagator cimport Solution
from petrisched.learning.trail cimport Literal, Trail


# The best way to split one time's domain, as last worked out.
cdef struct Favourite:
    int earliest
    int latest
    int cell  # or -1


# Which order literals come first until conflicts have given them an activity.
cdef enum Opening:
    EARLIEST
    TIGHTEST
    AT_RANDOM


cdef enum:
    OUTSIDE = -1  # the heap
    NEVER_DECIDED = -2


@cython.final
cdef class Brancher:
    cdef Trail trail
    cdef Solution guide
    cdef uint64_t seed
    cdef vector[int] booleans, splits  # the model's
    cdef float increment
    cdef double decay
    cdef Opening opening
    cdef bint saves_phases  # whether a Boolean takes its last value again, rather than the guide's

    # By variable. The activity of a time is that of its most active cell.
    cdef vector[float] activity
    cdef vector[int] heap, heap_position
    cdef vector[char] phase  # the value that a Boolean last had

    # By cell of a time: its activity, and the latest value that took part in a conflict.
    cdef vector[float] cell_activity
    cdef vector[int] cell_value
    cdef vector[Favourite] favourite

    cdef int load(self) except -1 nogil
    cdef void reward(self, vector[Literal]& involved) noexcept nogil
    # Set `decision`, or return False if all is decided.
    cdef int choose(self, Literal* decision) except -1 nogil
    cdef void insert(self, int variable) noexcept nogil


cdef inline void note_undone(Brancher brancher, int side) noexcept nogil:
    cdef size_t variable = side >> 1
    if variable < brancher.heap_position.size():
        brancher.phase[variable] = 2 + (not side & 1)
        if brancher.heap_position[variable] == OUTSIDE:
            brancher.insert(variable)
