"""Branching by activity (VSIDS), on the side where the guide lies (solution-guided search).

It decides Booleans. It also splits the domains of the times that only a timetable constrains, at the value
that recent conflicts were about; when none was, it fixes the earliest of them.
"""

cimport cython
from libc.stdint cimport int64_t

from petrisched.engine.random cimport chance
from petrisched.engine.simd cimport scramble
from petrisched.learning.trail cimport Order, cell_of, holds, negation

cdef float LARGEST_INCREMENT = 1e25
cdef float FIRST_ACTIVITY = 1e-6


@cython.final
cdef class Brancher:
    def __init__(self, model, Trail trail, Solution guide, uint64_t seed):
        self.trail, self.guide, self.seed = trail, guide, scramble(seed)
        self.booleans, self.splits = model.booleans, sorted(model.splits)
        self.decay, self.opening = 0.95, EARLIEST

    cdef int load(self) except -1 nogil:
        cdef int variables = self.trail.model_sides // 2, variable
        self.increment = 1
        self.activity.assign(variables, 0)
        self.heap_position.assign(variables, NEVER_DECIDED)
        self.phase.assign(variables, 0)
        self.heap.clear()
        self.heap.reserve(variables)
        for variable in self.booleans:
            if is_open(self, variable):
                self.activity[variable] = FIRST_ACTIVITY * (1 + chance(&self.seed))
                self.insert(variable)
        if not self.splits.empty():
            self.cell_activity.assign(self.trail.cell_count, 0)
            self.cell_value.resize(self.trail.cell_count)
            self.favourite.assign(variables, Favourite(0, -1, -1))
            self.trail.effort += self.trail.cell_count // 4
        return 0

    cdef void insert(self, int variable) noexcept nogil:
        self.heap.push_back(variable)  # there is room for all
        sift_up(self, self.heap.size() - 1)

    cdef void reward(self, vector[Literal]& involved) noexcept nogil:
        cdef Literal literal
        cdef int variable, cell
        for literal in involved:
            variable = literal.side >> 1
            if <size_t>variable >= self.activity.size():
                continue
            if self.heap_position[variable] != NEVER_DECIDED:
                self.activity[variable] += self.increment
                if self.heap_position[variable] >= 0:
                    sift_up(self, self.heap_position[variable])
            elif literal.side < self.trail.model_sides and self.trail.is_split[variable]:
                if literal.side & 1:
                    literal = negation(literal)
                cell = cell_of(self.trail, literal.side, literal.value)
                self.cell_activity[cell] += self.increment
                self.cell_value[cell] = literal.value
                self.activity[variable] = max(self.activity[variable], self.cell_activity[cell])
                self.favourite[variable].latest = -1
        self.increment /= self.decay
        if self.increment > LARGEST_INCREMENT:
            scale_down(self.activity, self.increment)
            scale_down(self.cell_activity, self.increment)
            self.increment = 1

    cdef int choose(self, Literal* decision) except -1 nogil:
        cdef int* bound = self.trail.bound.data()
        cdef int variable, cell, soonest = -1
        cdef float best = 0
        take_new_booleans(self)
        while not self.heap.empty() and not is_open(self, self.heap[0]):
            pop(self)
        decision.side = -1
        if not self.heap.empty():
            best, decision[0] = self.activity[self.heap[0]], polarity(self, self.heap[0])
        for variable in self.splits:
            if self.activity[variable] > best and is_open(self, variable):
                cell = favourite_cell(self, variable)
                if cell >= 0 and self.cell_activity[cell] > best:
                    best, decision[0] = self.cell_activity[cell], Literal(2 * variable, self.cell_value[cell])
                    if not (is_guided(self) and holds(self.guide.bounds.data(), decision[0])):
                        decision[0] = negation(decision[0])
        self.trail.effort += 30 + 4 * self.splits.size()
        if decision.side >= 0:
            return True
        for variable in self.splits:
            if is_open(self, variable) and (
                soonest < 0 or bound[2 * variable] < bound[2 * soonest]
                or (bound[2 * variable] == bound[2 * soonest] and bound[2 * variable + 1] > bound[2 * soonest + 1])
            ):
                soonest = variable
        if soonest >= 0:
            decision[0] = Literal(2 * soonest + 1, -bound[2 * soonest])
        return soonest >= 0


cdef inline bint is_open(Brancher self, int variable) noexcept nogil:
    return self.trail.bound[2 * variable] != -self.trail.bound[2 * variable + 1]


cdef inline bint is_guided(Brancher self) noexcept nogil:
    return not self.guide.bounds.empty()


cdef inline int width(int* bound, int side) noexcept nogil:
    return -bound[side ^ 1] - bound[side]


cdef int take_new_booleans(Brancher self) except -1 nogil:
    cdef size_t variable, known = self.activity.size(), variables = self.trail.bound.size() // 2
    cdef int* bound = self.trail.bound.data()
    cdef Order* order
    cdef float key
    if known == variables:
        return 0
    self.activity.resize(variables)
    self.heap_position.resize(variables, NEVER_DECIDED)
    self.phase.resize(variables)
    if self.heap.capacity() < variables:
        self.heap.reserve(2 * variables)
    for variable in range(known, variables):
        order = &self.trail.orders[variable - self.trail.model_sides // 2]
        if order.first >= 0:
            if self.opening == EARLIEST:
                key = <float>bound[order.first] + bound[order.second]
            elif self.opening == TIGHTEST:
                key = <float>width(bound, order.first) + width(bound, order.second)
            else:
                key = 1000 * chance(&self.seed)
            self.activity[variable] = FIRST_ACTIVITY / (1 + key + chance(&self.seed))
            self.insert(variable)
    return 0


cdef Literal polarity(Brancher self, int variable) noexcept nogil:
    """Of two orders, the one that leaves more slack: in the guide, or else between the bounds."""
    cdef Literal literal = Literal(2 * variable, 1)
    cdef bint guided = is_guided(self), value
    cdef int* bound = self.trail.bound.data()
    cdef int* times = self.guide.bounds.data() if guided else bound
    cdef Order* order
    cdef int64_t lead
    if self.saves_phases and self.phase[variable]:
        return literal if self.phase[variable] & 1 else negation(literal)
    if literal.side < self.trail.model_sides:
        if guided:
            value = holds(times, literal)
        else:
            value = self.phase[variable] & 1 if self.phase[variable] else chance(&self.seed) < 0.5
        return literal if value else negation(literal)
    order = &self.trail.orders[variable - self.trail.model_sides // 2]
    if not (
        (holds(bound, order.first_present) or holds(times, order.first_present))
        and (holds(bound, order.second_present) or holds(times, order.second_present))
    ):
        return negation(literal)
    lead = (
        (-<int64_t>times[order.second ^ 1] - times[order.first] - order.ahead)
        - (-<int64_t>times[order.first ^ 1] - times[order.second] - order.behind)
    )
    value = lead > 0
    if not lead:
        value = self.guide.ranks[order.first >> 1] < self.guide.ranks[order.second >> 1] if guided else True
    return literal if value else negation(literal)


cdef inline int favourite_cell(Brancher self, int variable) noexcept nogil:
    cdef Favourite* favourite = &self.favourite[variable]
    cdef int earliest = self.trail.bound[2 * variable], latest = -self.trail.bound[2 * variable + 1], cell
    cdef int first = cell_of(self.trail, 2 * variable, earliest + 1)
    cdef int last = cell_of(self.trail, 2 * variable, latest)
    cdef float best = 0
    if favourite.earliest <= earliest and latest <= favourite.latest and (
        favourite.cell < 0 or earliest < self.cell_value[favourite.cell] <= latest
    ):
        return favourite.cell
    favourite[0] = Favourite(earliest, latest, -1)
    for cell in range(first, last + 1):
        if self.cell_activity[cell] > best and earliest < self.cell_value[cell] <= latest:
            best, favourite.cell = self.cell_activity[cell], cell
    self.trail.effort += 10 + last - first
    return favourite.cell


cdef inline void sift_up(Brancher self, int k) noexcept nogil:
    cdef int variable = self.heap[k]
    cdef float activity = self.activity[variable]
    while k and self.activity[self.heap[(k - 1) >> 1]] < activity:
        self.heap[k] = self.heap[(k - 1) >> 1]
        self.heap_position[self.heap[k]] = k
        k = (k - 1) >> 1
    self.heap[k], self.heap_position[variable] = variable, k


cdef inline void pop(Brancher self) noexcept nogil:
    cdef int variable = self.heap.back(), size = self.heap.size() - 1, k = 0, child = 1
    cdef float activity = self.activity[variable]
    self.heap_position[self.heap[0]] = OUTSIDE
    self.heap.pop_back()
    self.trail.effort += 50
    if not size:
        return
    while child < size:
        child += child + 1 < size and self.activity[self.heap[child + 1]] > self.activity[self.heap[child]]
        if self.activity[self.heap[child]] <= activity:
            break
        self.heap[k] = self.heap[child]
        self.heap_position[self.heap[k]] = k
        k, child = child, 2 * child + 1
    self.heap[k], self.heap_position[variable] = variable, k


cdef void scale_down(vector[float]& activities, float increment) noexcept nogil:
    """Activities that would become too small for fast arithmetic go to 0."""
    cdef size_t k
    for k in range(activities.size()):
        activities[k] = activities[k] / increment if activities[k] > 1e-10 else 0
