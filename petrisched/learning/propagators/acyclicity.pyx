"""Firings of one instant go one after another, so ordered precedences may form no cycle.

This is what keeps two parts from swapping machines. On a cycle of zero gaps all lower bounds are equal, so
the search for one stays among the times that have the same.
"""

cimport cython
from libcpp.vector cimport vector

from petrisched.learning.propagator cimport Propagator, conclude, premise
from petrisched.learning.propagators.precedences cimport Edge, Precedence, Precedences
from petrisched.learning.trail cimport Literal, Trail, holds, never


cdef struct Visit:
    int search  # the latest that came here
    int parent
    Literal when


@cython.final
cdef class Acyclicity(Propagator):
    cdef Precedences precedences
    cdef vector[Visit] visits  # by variable
    cdef vector[int] queue
    cdef int searches

    @staticmethod
    def suits(model):
        return model.ordered

    def __init__(self, model, Trail trail, dict earlier):
        Propagator.__init__(self, model, trail, earlier)
        self.precedences, self.is_restless = earlier[Precedences], True
        self.visits.resize(len(model.lower))

    cdef int propagate(self) except -1 nogil:
        cdef int* bound = self.trail.bound.data()
        cdef Precedence new
        cdef size_t first = self.trail.premises.size()
        cdef int variable
        for new in self.precedences.switched_on:
            if bound[new.source] == bound[new.target] and self.leads_to(new.target >> 1, new.source >> 1):
                premise(self.trail, new.when)
                variable = new.source >> 1
                while variable != new.target >> 1:
                    premise(self.trail, self.visits[variable].when)
                    variable = self.visits[variable].parent
                return conclude(self, first, never())
        self.precedences.switched_on.clear()
        return True

    cdef int leads_to(self, int start, int goal) except -1 nogil:
        cdef int* bound = self.trail.bound.data()
        cdef int time = bound[2 * start], variable
        cdef size_t k = 0
        cdef Edge edge
        self.searches += 1
        self.visits[start].search = self.searches
        self.queue.assign(1, start)
        while k < self.queue.size() and self.visits[goal].search != self.searches:
            variable = self.queue[k]
            k += 1
            self.trail.effort += 10 + 2 * self.precedences.ordered[variable].size()
            for edge in self.precedences.ordered[variable]:
                if bound[edge.target] == time and holds(bound, edge.when):
                    if self.visits[edge.target >> 1].search != self.searches:
                        self.visits[edge.target >> 1] = Visit(self.searches, variable, edge.when)
                        self.queue.push_back(edge.target >> 1)
        return self.visits[goal].search == self.searches
