"""List scheduling: start times for a list of firings.

There is no clock: each firing starts once its tokens are available, even before an earlier one of the
list. Sorted by start, the firings still find their tokens, so the net can fire them at those times.
No firing starts later than it would if the list were fired in turn.
"""

cimport cython
from libcpp.algorithm cimport sort

from petrisched.engine.firing cimport NEVER
from petrisched.engine.states cimport State


@cython.final
cdef class ListSchedule:
    def __init__(self, CompiledNet net not None, State start not None):
        cdef int32_t p, t
        cdef Group arc
        self.net, self.start = net, start.timed
        self.tokens.resize(net.place_count)
        for p in range(net.place_count):
            self.tokens[p].is_read = False
            if net.goal_least[p] or net.goal_most[p] < NEVER:
                self.goal_places.push_back(p)
        for t in range(net.transition_count):
            for arc in net.inputs[t]:
                self.tokens[arc.place].is_read = True

    def submit(self, vector[int32_t] sequence, Incumbent incumbent not None):
        """Time firings that lead to the goal, and offer them."""
        cdef int32_t t
        self.clear()
        for t in sequence:
            if append(self, t) < 0:
                raise AssertionError("a firing of the sequence lacks tokens")
        if not self.reaches_goal():
            raise AssertionError("the sequence does not reach the goal")
        self.offer(incumbent)

    cdef int clear(self) except -1 nogil:
        cdef size_t p
        cdef Group group
        for p in range(self.tokens.size()):
            self.tokens[p].batches.clear()
            self.tokens[p].first = self.tokens[p].held = 0
        for group in self.start.groups:
            give(&self.tokens[group.place], Batch(group.delay, group.count, -1))
        self.sequence.clear()
        self.timings.clear()
        self.makespan = self.start.remaining()
        self.work += self.tokens.size()
        return 0

    cdef bint reaches_goal(self) noexcept nogil:
        cdef int32_t p
        for p in self.goal_places:
            if not self.net.goal_least[p] <= self.tokens[p].held <= self.net.goal_most[p]:
                return False
        return True

    cdef int sort_by_start(self) except -1 nogil:
        cdef size_t i
        self.by_start.resize(self.sequence.size())
        for i in range(self.sequence.size()):
            self.by_start[i] = pair[int64_t, int32_t](self.timings[i].start, i)
        sort(self.by_start.begin(), self.by_start.end())
        self.work += 16 * self.sequence.size()
        return 0

    cdef int offer(self, Incumbent incumbent) except -1 nogil:
        cdef vector[int32_t] sequence
        cdef vector[int64_t] starts
        cdef pair[int64_t, int32_t] item
        if self.makespan >= incumbent.limit():
            return False
        self.sort_by_start()
        for item in self.by_start:
            sequence.push_back(self.sequence[item.second])
            starts.push_back(item.first)
        return incumbent.offer(sequence, starts, self.makespan, self.makespan)
