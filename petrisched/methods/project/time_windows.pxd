cimport cython
from libc.stdint cimport int32_t, int64_t
from libcpp.atomic cimport atomic
from libcpp.mutex cimport mutex
from libcpp.vector cimport vector

from petrisched.methods.incumbent cimport Incumbent
from petrisched.methods.project.instance cimport Instance


cpdef enum:
    FORWARD = 0
    BACKWARD = 1


# All times here are in the prepared project's unit, and activities have its numbers.
@cython.final
cdef class TimeWindows:
    cdef Incumbent incumbent
    cdef Instance instance
    cdef int64_t unit
    cdef vector[int32_t] activity_of, transition_of
    cdef atomic[int64_t] head_changes
    cdef mutex lock  # guards the heads
    cdef vector[int64_t] heads[2]  # by direction; they hold for every schedule that beats the incumbent

    # The makespan that a schedule must meet to be an improvement. It fits 32 bits.
    cdef int64_t deadline(self) noexcept nogil
    # Offer the incumbent this schedule, given in that direction of time.
    cdef int offer(self, int64_t* starts, int direction) except -1 nogil
    # Record a proof that no schedule meets this deadline.
    cdef void refute(self, int64_t deadline) noexcept nogil
    # The incumbent's start times, if there is one.
    cdef int read_best(self, int64_t* starts) except -1 nogil
    cdef void raise_heads(self, int64_t* heads, int direction) noexcept nogil
    # The deadline, with each activity's earliest and latest start in a schedule that meets it. They are
    # read as one, since windows from after another thread's find do not hold for the deadline before it.
    cdef int64_t read_windows(self, int direction, int64_t* earliest, int64_t* latest) noexcept nogil


# The compiled part of a project method.
cdef class Worker:
    cdef TimeWindows windows
    cdef readonly int64_t effort  # counted work, in units of a nanosecond or two
    cdef readonly int64_t expanded
    cdef int64_t turn_ends, next_look

    cdef int work(self) except -1 nogil
    cdef bint look_up(self) noexcept nogil


cdef inline bint goes_on(Worker worker) noexcept nogil:
    """Whether the worker's turn lasts. Cheap enough for every step."""
    return worker.effort < worker.next_look or worker.look_up()
