cimport cython
from libc.stdint cimport int64_t, uint64_t
from libcpp.vector cimport vector

from petrisched.methods.project.cutsets cimport Active
from petrisched.engine.simd cimport FloatVector
from petrisched.methods.project.instance cimport Instance


@cython.final
cdef class Workload:
    cdef Instance instance
    cdef int64_t effort  # since the owner last took it
    cdef vector[FloatVector] capacity, demands, tolerance
    # The latest starts and latest ends by time: when, and how the demand changes there.
    cdef vector[int] event_at, events_of
    cdef vector[FloatVector] change
    cdef vector[uint64_t] events_left  # a bit for each event of an activity not yet fired

    # Begin anew with these latest starts, and nothing fired.
    cdef int reset(self, int64_t* latest, int64_t deadline) except -1 nogil
    # Whether the work due by some moment exceeds a capacity. `active` is sorted by end.
    cdef bint overloaded(self, int now, Active* active, int count) noexcept nogil


cdef inline void toggle_fired(Workload workload, int activity) noexcept nogil:
    cdef int k, event
    for k in range(2):
        event = workload.events_of[2 * activity + k]
        workload.events_left[event >> 6] ^= 1ULL << (event & 63)
