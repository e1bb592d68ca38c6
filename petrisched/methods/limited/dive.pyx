"""A first schedule by depth-first search, which finishes one part before it starts the next.

That order keeps few tokens waiting, so it seldom meets a deadlock or a stay that runs out.
"""

from libc.stdint cimport int32_t, int64_t
from libcpp.algorithm cimport sort
from libcpp.vector cimport vector

from petrisched.engine.firing cimport NEVER
from petrisched.engine.store cimport Handle
from petrisched.engine.zones cimport Option
from petrisched.methods.limited.zone_search cimport Step, ZoneSearch


cdef struct Branch:  # a firing that is still to try
    Handle origin
    Step step
    int64_t distance, jump


cdef inline bint tried_later(const Branch& a, const Branch& b) noexcept nogil:
    if a.distance != b.distance:
        return a.distance > b.distance
    if a.jump != b.jump:
        return a.jump > b.jump
    return a.step.option.transition > b.step.option.transition


cdef class Dive(ZoneSearch):
    cdef vector[Branch] stack
    cdef size_t most_branches
    cdef readonly int64_t setbacks  # the firings that led nowhere

    def begin(self):
        self.zones.begin(self.successor)
        self.branch(self.enter(Step(0, Option(-1, 0, 0))))

    def advance(self, int64_t work):
        """Do about that much work. Return whether the search can go on, and no schedule is known."""
        cdef Branch branch
        work += self.work
        with nogil:
            while not self.stack.empty() and self.work < work and self.is_wanted():
                branch = self.stack.back()
                self.table.read(branch.origin, self.zone)
                if self.zones.fire(self.zone, branch.step.option, 0, self.successor) > branch.step.option.order + 1:
                    self.stack[self.stack.size() - 1].step.option.order = branch.step.option.order + 1
                else:
                    self.stack.pop_back()
                self.branch(self.enter(branch.step))
        return not self.stack.empty() and self.is_wanted()

    cdef bint is_wanted(self) noexcept nogil:
        return self.incumbent.best_value.load() == NEVER and not self.incumbent.over()

    cdef int branch(self, Handle handle) except -1 nogil:
        """Stack the firings of `successor`: on top the needed ones, and of those the nearest to the goal."""
        cdef size_t i, step, first = self.stack.size()
        cdef int64_t distance
        cdef int32_t o
        if not handle or self.gives_up(self.estimate(self.successor)):
            self.setbacks += 1
            return 0
        step = self.keep(handle)
        self.find_options(self.successor)
        self.work += self.bound.operations.count + self.zones.net.place_count
        if not self.bound.operations.count_needs(self.successor.counts):
            self.setbacks += 1
            return 0
        for i in range(self.options.size()):
            o = self.bound.operations.operation_of[self.options[i].transition]
            distance = self.bound.operations.urgency[o]
            if distance < 0:
                distance = NEVER
            if not self.bound.operations.need[o] and self.bound.operations.takes[o].empty():
                distance = NEVER + 1  # it may be able to fire for ever
            if self.stack.size() == self.most_branches:
                self.ledger.claim(2 * sizeof(Branch))
                self.most_branches += 1
            self.stack.push_back(Branch(handle, Step(step, self.options[i]), distance, self.zones.moves[i].jump))
        sort(self.stack.begin() + first, self.stack.end(), tried_later)
        return 0
