"""The time windows of the learning search, with every narrowing and its cause.

Activity `j` has two sides: side `2j` is its start, side `2j + 1` its start negated. So each narrowing
raises the bound of one side, and every claim has one form: "this side is at least that value".
"""

cimport cython
from libc.stdint cimport int64_t
from libcpp.vector cimport vector


cdef struct Claim:
    int side
    int value


cdef enum Cause:
    CHOICE
    PRECEDENCE  # `source` is the other side, and `begin` the gap
    CAPACITY  # `source` is the resource that has no room from `begin` to `end`
    NOGOOD  # `source` is its position in the store


cdef struct Reason:
    Cause cause
    int source
    int begin
    int end


cdef struct Step:
    int side
    int value
    int before  # the bound that it replaced
    int previous  # the step that had set that bound, or -1
    int level  # the number of choices in force
    Reason reason


@cython.final
cdef class Trail:
    cdef vector[int] bound  # by side
    cdef vector[int] certain  # by side: the bound with no choice made
    cdef vector[int] latest_step  # by side
    cdef vector[Step] steps
    cdef vector[int] level_begins
    cdef Step clash  # the narrowing that would have emptied a window

    # Each side's first window is cut into a bounded number of cells, whatever its length. Watch lists
    # and scores are kept by cell.
    cdef vector[int] origin, first_cell
    cdef int cell_shift, cells

    cdef int open_windows(self, int64_t* earliest, int64_t* latest) except -1 nogil
    # Make the bounds certain and drop their steps. No choice may be in force.
    cdef void settle(self) noexcept nogil


cdef inline Claim opposite(Claim claim) noexcept nogil:
    return Claim(claim.side ^ 1, 1 - claim.value)


cdef inline bint holds(int* bound, Claim claim) noexcept nogil:
    return bound[claim.side] >= claim.value


cdef inline bint fails(int* bound, Claim claim) noexcept nogil:
    return bound[claim.side ^ 1] > -claim.value


cdef inline int cell_of(Trail trail, int side, int value) noexcept nogil:
    return trail.first_cell[side] + ((value - trail.origin[side]) >> trail.cell_shift)


cdef inline int narrow(Trail trail, int side, int value, Reason reason) except -1 nogil:
    """Raise a bound. If that would empty the window, note the clash and return False."""
    cdef Step step = Step(side, value, trail.bound[side], trail.latest_step[side], trail.level_begins.size(), reason)
    if value > -trail.bound[side ^ 1]:
        trail.clash = step
        return False
    trail.bound[side], trail.latest_step[side] = value, trail.steps.size()
    trail.steps.push_back(step)
    return True


cdef inline int step_of(Trail trail, Claim claim) noexcept nogil:
    """The first step since which a claim has held, or -1 if it is certain."""
    cdef int step = trail.latest_step[claim.side]
    if claim.value <= trail.certain[claim.side]:
        return -1
    while trail.steps[step].before >= claim.value:
        step = trail.steps[step].previous
    return step
