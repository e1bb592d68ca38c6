cimport cython
from libc.stdint cimport int64_t
from libcpp.vector cimport vector

from petrisched.project.board cimport Board
from petrisched.project.lanes cimport Lanes
from petrisched.project.plan cimport Plan


# A stretch of time with constant free capacity, which lasts until the next one begins.
cdef struct Stretch:
    int64_t begin
    int next


@cython.final
cdef class Scheduler:
    cdef Board board
    cdef Plan forward, backward
    cdef int64_t effort  # since the owner last took it
    # By direction: the latest schedule made, and its activities by rising start.
    cdef vector[int64_t] starts[2]
    cdef vector[int] order[2]

    cdef vector[Stretch] stretches
    cdef vector[Lanes] free
    cdef vector[int] ends_in, spare

    # Schedule the activities in `order[direction]`, then shift them to the far end and back for as long
    # as that helps. The board is offered the result, and its makespan returned.
    cdef int64_t schedule(self, int direction) noexcept nogil
    # Sort `order[direction]`, in which predecessors must come first, by `starts[direction]`.
    cdef void sort_by_start(self, int direction) noexcept nogil
    # The same as `schedule`, from a forward schedule, whose makespan it never raises.
    cdef int64_t tighten(self, int64_t* starts) noexcept nogil
    cdef int64_t place_all(self, Plan plan, int* order, int64_t* starts) noexcept nogil
    cdef int64_t place_in(self, int direction) noexcept nogil
