"""The heuristic of ../last_step.py, compiled: the search calls it with no Python object and no GIL."""

from libc.stdint cimport int64_t
from libcpp.vector cimport vector

from petrisched.engine.firing cimport NEVER, Marking
from petrisched.heuristics.base cimport Heuristic


cdef struct Goal:
    int place  # its position in net.places
    int64_t tokens, quickest


cdef class LastStep(Heuristic):
    cdef vector[Goal] goals

    def __init__(self, net):
        self.consistent = True
        for goal in net.goal:
            times = [
                transition.duration + net.place(goal.place).delay
                for transition in net.transitions
                if goal.place in dict(transition.outputs)
            ]
            self.goals.push_back(Goal(net.place_index[goal.place], goal.tokens, min(times, default=NEVER)))

    cdef int64_t estimate(self, Marking marking) except -1 nogil:
        cdef int64_t bound = marking.remaining()
        cdef Goal goal
        for goal in self.goals:
            if marking.tokens(goal.place) < goal.tokens:
                bound = max(bound, goal.quickest)
        return bound
