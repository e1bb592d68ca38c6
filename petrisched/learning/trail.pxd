"""The bounds of all variables, with every change that the search has made and its reason.

Variable `v` has two sides: side `2v` is the variable, and side `2v + 1` its negation. So each change raises
the bound of one side, and every literal has one form: "this side is at least that value".
"""

cimport cython
from libc.stdint cimport int64_t
from libcpp.vector cimport vector


cdef struct Literal:
    int side
    int value


# A variable plus a constant. `side` is the variable's own, never its negation.
cdef struct Time:
    int side
    int offset


cdef enum:
    DECISION = -1


# Which propagator raised a bound, and what it needs to explain that later.
cdef struct Reason:
    int propagator
    int a
    int b
    int c
    int d


cdef struct Step:
    int side
    int value
    int before  # the bound that it replaced
    int previous  # the step that had set that bound, or -1
    int level  # the number of decisions in force
    Reason reason


# A side's values are cut into a bounded number of cells, whatever the unit of time.
# Watch lists and activities are kept by cell.
cdef struct Cells:
    int origin
    int shift
    int first


# What a Boolean means that a propagator has made: one start comes before another.
cdef struct Order:
    int first  # a side, or -1 if the search never decides this Boolean
    int second
    int ahead  # the least from the first to the second if it holds
    int behind  # and from the second to the first if that one leads
    Literal first_present
    Literal second_present
    int propagator
    int key[3]  # the propagator's own name for it


@cython.final
cdef class Trail:
    cdef vector[int] bound  # by side
    cdef vector[int] root  # by side: the bound with no decision made
    cdef vector[int] latest_step  # by side
    cdef vector[int] wanted  # by side: what the clause that is being learned asks for already
    cdef vector[Step] steps
    cdef vector[int] level_begins
    cdef Step conflict  # the step that would have left a variable no value
    cdef vector[Literal] premises  # of the explanations that were written out at once
    cdef vector[int] premises_at_level
    cdef vector[Cells] cells  # by side
    cdef int cell_count
    cdef readonly int model_sides  # the sides after these belong to `orders`
    cdef readonly vector[Order] orders
    cdef vector[char] is_split  # by variable of the model
    cdef vector[int] ranks  # by variable of the model: its place in the firing order of the latest solution
    cdef readonly int64_t effort  # counted work, in units of about a nanosecond

    # Begin again from these bounds of the model's variables.
    cdef int reset(self, vector[int]& bounds) except -1 nogil
    cdef void cut_into_cells(self, int most_for_a_split) noexcept nogil
    # Return the side of the new variable.
    cdef int new_boolean(self, Order order) except -1 nogil
    # Make the bounds those of the root, and drop their steps. No decision may be in force.
    cdef void settle(self) noexcept nogil


cdef inline Literal always() noexcept nogil:
    return Literal(0, 0)


cdef inline Literal never() noexcept nogil:
    return Literal(1, 1)


cdef inline Literal negation(Literal literal) noexcept nogil:
    return Literal(literal.side ^ 1, 1 - literal.value)


cdef inline bint holds(const int* bound, Literal literal) noexcept nogil:
    return bound[literal.side] >= literal.value


cdef inline bint fails(const int* bound, Literal literal) noexcept nogil:
    return bound[literal.side ^ 1] > -literal.value


cdef inline int earliest(const int* bound, Time time) noexcept nogil:
    return bound[time.side] + time.offset


cdef inline int latest(const int* bound, Time time) noexcept nogil:
    return time.offset - bound[time.side ^ 1]


cdef inline Literal at_least(Time time, int value) noexcept nogil:
    return Literal(time.side, value - time.offset)


cdef inline Literal at_most(Time time, int value) noexcept nogil:
    return Literal(time.side ^ 1, time.offset - value)


cdef inline int cell_of(Trail trail, int side, int value) noexcept nogil:
    cdef Cells* cells = &trail.cells[side]
    return cells.first + ((value - cells.origin) >> cells.shift)


cdef inline int imply(Trail trail, Literal literal, Reason reason) except -1 nogil:
    """Make a literal hold that does not yet. If it fails already, note the conflict and return False."""
    cdef int side = literal.side
    cdef Step step = Step(
        side, literal.value, trail.bound[side], trail.latest_step[side], trail.level_begins.size(), reason
    )
    if literal.value > -trail.bound[side ^ 1]:
        trail.conflict = step
        return False
    trail.bound[side], trail.latest_step[side] = literal.value, trail.steps.size()
    trail.steps.push_back(step)
    return True


cdef inline bint refute(Trail trail, Reason reason) noexcept nogil:
    """Note a conflict that concerns no one literal, and return False."""
    trail.conflict = Step(1, 1, 0, -1, trail.level_begins.size(), reason)
    return False


cdef inline int assume(Trail trail, Literal literal) except -1 nogil:
    """Make a literal hold for no reason: a decision, or a fact at the root."""
    return holds(trail.bound.data(), literal) or imply(trail, literal, Reason(DECISION, 0, 0, 0, 0))


cdef inline int step_of(Trail trail, Literal literal) noexcept nogil:
    """The first step since which a literal has held, or -1 if it holds at the root."""
    cdef int step = trail.latest_step[literal.side]
    if literal.value <= trail.root[literal.side]:
        return -1
    while trail.steps[step].before >= literal.value:
        step = trail.steps[step].previous
    return step


cdef inline int bound_before(Trail trail, int side, int position) noexcept nogil:
    """A side's bound just before the step at that position."""
    cdef int step = trail.latest_step[side], value = trail.bound[side]
    while step >= position:
        value, step = trail.steps[step].before, trail.steps[step].previous
    return value
