cimport cython
from libc.stdint cimport int64_t
from libcpp.vector cimport vector

from petrisched.engine.simd cimport IntVector
from petrisched.methods.project.instance cimport Instance
from petrisched.methods.project.trail cimport Claim, Reason, Trail


cdef struct Span:
    int begin
    int end


cdef struct Blocker:
    int step  # the later of the two steps that pinned it
    int activity
    int demand


@cython.final
cdef class Timetable:
    cdef Instance instance
    cdef Trail trail
    cdef int64_t effort  # since the owner last took it
    cdef Reason overload  # where the must-run parts alone exceed a capacity; `source` is -1 if nowhere
    cdef vector[int] duration
    cdef vector[Span] part  # each activity's must-run part, as far as the profile has it

    # The profile: stretch `k` lasts from `begins[k]` to `begins[k + 1]`.
    cdef vector[int] begins
    cdef vector[IntVector] free
    cdef int stretches
    cdef vector[int] index  # the stretch at each of a few evenly spaced times
    cdef int index_shift, horizon

    cdef vector[int] moved  # the sides that have moved since they were last looked at
    cdef vector[char] has_moved
    cdef int moved_count
    cdef Span raised  # where the profile has risen since then
    cdef vector[IntVector] least_free  # in what has risen
    cdef vector[int] suspects
    cdef vector[Blocker] blockers

    cdef int open(self, int horizon) except -1 nogil
    # Push windows off the stretches that have no room for them. False on a clash or an overload.
    cdef int propagate(self) except -1 nogil
    # Shrink the parts of the moved activities, after their windows have widened again.
    cdef void retract(self) noexcept nogil
    # Add claims, all true before `step`, under which others leave `activity` (or -1) no room.
    cdef int explain(
        self, Reason reason, int activity, int step, int* wanted, vector[Claim]& claims
    ) except -1 nogil


cdef inline void note_moved(Timetable timetable, int side) noexcept nogil:
    timetable.moved[timetable.moved_count] = side
    timetable.moved_count += not timetable.has_moved[side]
    timetable.has_moved[side] = True
