"""Conflict analysis to the first unique implication point, with recursive minimisation.

A conflict is a set of literals that cannot hold together. Replacing a literal by its explanation keeps that
true. Each explanation is asked only for the weakest bound that is needed. This goes on until one literal of
the latest level is left, and then literals that follow from earlier ones are dropped.
"""

cimport cython
from libc.stdint cimport INT32_MIN
from libcpp.algorithm cimport sort

from petrisched.learning.propagator cimport Propagator
from petrisched.learning.trail cimport DECISION, Step, step_of

cdef int UNKNOWN = INT32_MIN
cdef int DOES_NOT_FOLLOW = INT32_MIN + 1
cdef int DEEPEST = 6  # explanations that minimisation looks through


@cython.final
cdef class ConflictAnalysis:
    def __init__(self, Trail trail, Clauses clauses, list propagators):
        self.trail, self.clauses = trail, clauses
        for propagator in propagators:
            self.propagators.push_back(<void*>propagator)

    cdef int analyse(self) except -1 nogil:
        cdef Step* steps = self.trail.steps.data()
        cdef Step* conflict = &self.trail.conflict
        cdef int position = self.trail.steps.size(), side, value
        self.wanted_step.resize(self.trail.bound.size(), -1)
        self.at_level.assign(self.trail.level_begins.size() + 1, 0)
        self.sides.clear()
        self.involved.clear()
        self.clauses.rewards = True
        # The opposite bound contradicts the step, or any weaker one down to this.
        value = 1 - self.trail.bound[conflict.side ^ 1]
        if conflict.reason.propagator == self.clauses.index:
            value = conflict.value
        self.literals.assign(1, Literal(conflict.side ^ 1, 1 - value))
        explain(self, conflict, value, position)
        want_literals(self)
        for position in range(position - 1, -1, -1):
            side = steps[position].side
            if self.wanted_step[side] != position:
                continue
            if self.at_level[steps[position].level] == 1:
                break
            value = self.trail.wanted[side]
            self.at_level[steps[position].level] -= 1
            self.trail.wanted[side], self.wanted_step[side] = INT32_MIN, -1
            explain(self, &steps[position], value, position)
            want_literals(self)
        self.clauses.rewards = False
        self.trail.effort += self.trail.steps.size() + 25 * self.involved.size()
        return write_nogood(self)


cdef inline int explain(ConflictAnalysis self, Step* step, int value, int position) except -1 nogil:
    return (<Propagator>self.propagators[step.reason.propagator]).explain(
        &step.reason, Literal(step.side, value), position, self.literals
    )


cdef inline int want_literals(ConflictAnalysis self) except -1 nogil:
    cdef Literal literal
    cdef int position, old
    for literal in self.literals:
        if literal.value <= self.trail.wanted[literal.side] or literal.value <= self.trail.root[literal.side]:
            continue
        position, old = step_of(self.trail, literal), self.wanted_step[literal.side]
        if old < 0:
            self.sides.push_back(literal.side)
        else:
            self.at_level[self.trail.steps[old].level] -= 1
        self.at_level[self.trail.steps[position].level] += 1
        self.trail.wanted[literal.side], self.wanted_step[literal.side] = literal.value, position
        self.involved.push_back(literal)
    self.literals.clear()
    return 0


cdef int write_nogood(ConflictAnalysis self) except -1 nogil:
    cdef Step* steps = self.trail.steps.data()
    cdef int* wanted = self.trail.wanted.data()
    cdef vector[int]* order = &self.sides
    cdef int count = 0, k, side, position, level = -1
    for k in range(<int>order.size()):  # the sides make way for their steps
        position = self.wanted_step[order[0][k]]
        if position >= 0:
            order[0][count] = position
            count += 1
    order.resize(count)
    sort(order.begin(), order.end())
    self.follows.assign(order.back() if count else 0, UNKNOWN)
    self.nogood.clear()
    self.levels = self.backjump_level = 0
    for k in range(count):
        position = order[0][k]
        side = steps[position].side
        if k + 1 < count and order[0][k + 1] == position:
            continue
        if k + 1 == count or not follows(self, position, wanted[side], position, 0):
            self.nogood.push_back(Literal(side, wanted[side]))
            self.levels += steps[position].level != level
            self.backjump_level, level = max(level, 0), steps[position].level
    for position in order[0]:
        wanted[steps[position].side], self.wanted_step[steps[position].side] = INT32_MIN, -1
    count = self.nogood.size()
    for k in range(count // 2):
        self.nogood[k], self.nogood[count - 1 - k] = self.nogood[count - 1 - k], self.nogood[k]
    return 0


cdef int follows(ConflictAnalysis self, int position, int value, int limit, int depth) except -1 nogil:
    """Whether a step's literal follows from literals of the nogood that held before `limit`.

    Leaning only on earlier literals rules out two that each excuse the other.
    """
    cdef Step* step = &self.trail.steps[position]
    cdef size_t first = self.literals.size(), k
    cdef Literal literal
    cdef bint verdict = True
    if self.follows[position] > DOES_NOT_FOLLOW and self.follows[position] >= value:
        return True
    if self.follows[position] == DOES_NOT_FOLLOW or step.reason.propagator == DECISION or depth >= DEEPEST:
        return False
    if self.at_level[step.level] == 0:
        return False
    explain(self, step, value, position)
    for k in range(first, self.literals.size()):
        literal = self.literals[k]
        if literal.value <= self.trail.root[literal.side]:
            continue
        if literal.value <= self.trail.wanted[literal.side] and self.wanted_step[literal.side] < limit:
            continue
        if not follows(self, step_of(self.trail, literal), literal.value, limit, depth + 1):
            verdict = False
            break
    self.literals.resize(first)
    self.follows[position] = value if verdict else DOES_NOT_FOLLOW
    self.trail.effort += 30
    return verdict
