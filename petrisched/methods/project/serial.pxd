cimport cython
from libc.stdint cimport int64_t
from libcpp.vector cimport vector

from petrisched.methods.project.time_windows cimport TimeWindows
from petrisched.engine.simd cimport IntVector
from petrisched.methods.project.instance cimport Instance


# A stretch of time with constant free capacity, which lasts until the next one begins.
cdef struct Stretch:
    int64_t begin
    int next


@cython.final
cdef class SerialScheme:
    cdef TimeWindows windows
    cdef Instance forward, backward
    cdef int64_t effort  # since the owner last took it
    # By direction: the latest schedule made, and its activities by rising start.
    cdef vector[int64_t] starts[2]
    cdef vector[int] order[2]

    cdef vector[Stretch] stretches
    cdef vector[IntVector] free
    cdef vector[int] ends_in, spare

    # Schedule the activities in `order[direction]`, then shift them to the far end and back for as long
    # as that helps. The incumbent is offered the result, and its makespan returned.
    cdef int64_t schedule(self, int direction) except -1 nogil
    # Sort `order[direction]`, in which predecessors must come first, by `starts[direction]`.
    cdef void sort_by_start(self, int direction) noexcept nogil
    # The same as `schedule`, from a forward schedule, whose makespan it never raises.
    cdef int64_t tighten(self, int64_t* starts) except -1 nogil
    cdef int64_t place_all(self, Instance instance, int* order, int64_t* starts) noexcept nogil
    cdef int64_t place_in(self, int direction) except -1 nogil
