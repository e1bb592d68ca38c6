from libc.stdint cimport int64_t
from libcpp.atomic cimport atomic
from libcpp.mutex cimport mutex
from libcpp.vector cimport vector

from petrisched.runtime.control cimport Control
from petrisched.project.plan cimport Plan


cdef enum:
    FORWARD = 0
    BACKWARD = 1


cdef class Board:
    cdef Control control
    cdef Plan plan
    cdef int64_t unit, ceiling
    cdef public bint threaded  # workers then leave the control to the thread that watches them
    cdef atomic[int64_t] best, bound, effort, head_changes
    cdef atomic[int] stopped
    cdef mutex lock  # guards the two below
    cdef vector[int64_t] best_starts
    cdef vector[int64_t] heads[2]  # by direction; they hold for every schedule that beats the best

    # The makespan that a schedule must meet to be an improvement. It fits 32 bits.
    cdef int64_t deadline(self) noexcept nogil
    # Whether workers should return: the best is proved, or the run was stopped.
    cdef bint over(self) noexcept nogil
    # Keep this schedule, given in that direction of time, if it is the best so far.
    cdef void offer(self, int64_t* starts, int direction) noexcept nogil
    # Record a proof that no schedule meets this deadline.
    cdef void refute(self, int64_t deadline) noexcept nogil
    cdef void read_best(self, int64_t* starts) noexcept nogil
    cdef void raise_heads(self, int64_t* heads, int direction) noexcept nogil
    # The deadline, with each activity's earliest and latest start in a schedule that meets it. They are
    # read as one, since windows from after another thread's find do not hold for the deadline before it.
    cdef int64_t read_windows(self, int direction, int64_t* earliest, int64_t* latest) noexcept nogil


cdef class Worker:
    cdef Board board
    cdef readonly int64_t effort  # counted work, in units of a nanosecond or two
    cdef int64_t turn_ends, next_look
    cdef int64_t expanded  # since the board was last told

    cdef int work(self) except -1 nogil
    cdef bint look_up(self) noexcept nogil


cdef inline bint goes_on(Worker worker) noexcept nogil:
    """Whether the worker's turn lasts. Cheap enough for every step."""
    return worker.effort < worker.next_look or worker.look_up()
