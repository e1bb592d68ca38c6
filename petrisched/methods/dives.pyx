"""First schedules from priority rules, at one firing's cost for each step. They prove nothing."""

from libc.stdint cimport int32_t, int64_t, uint8_t
from libcpp.vector cimport vector

from petrisched.engine.firing cimport LONGEST, NEVER, CompiledNet, Group, Marking, Move
from petrisched.engine.states cimport State
from petrisched.heuristics.operations cimport Operations
from petrisched.runtime.control cimport Control

cdef double LAST_RESORT = 1e12


cdef class Dive:
    """Fires what `choose` picks until the goal, a dead end, or far more firings than the goal should need."""

    cdef CompiledNet net
    cdef Operations operations
    cdef Marking marking, successor
    cdef vector[Move] moves
    cdef int64_t g
    cdef readonly vector[int32_t] sequence
    cdef readonly int64_t patience, work
    cdef readonly bint finished, arrived

    def __init__(self, Operations operations not None, State start not None):
        cdef int32_t p, t
        cdef vector[int64_t] heaviest = vector[int64_t](operations.net.place_count, 1)
        cdef double firings = 0
        cdef Group arc
        self.net, self.operations = operations.net, operations
        self.marking, self.successor = Marking(), Marking()
        self.marking.wait(start.timed, 0)
        operations.count_needs(self.marking)
        for t in range(self.net.transition_count):
            for arc in self.net.produced[t]:
                heaviest[arc.place] = max(heaviest[arc.place], arc.count)
        for p in range(self.net.place_count):
            firings += max(0, operations.demand[p] - operations.held[p]) / <double>heaviest[p]
        heaviest.assign(self.net.place_count, 1)
        for t in range(self.net.transition_count):
            for arc in self.net.consumed[t]:
                heaviest[arc.place] = max(heaviest[arc.place], arc.count)
        for p in range(self.net.place_count):
            firings += max(0, operations.held[p] - self.net.goal_most[p]) / <double>heaviest[p]
        self.patience = 100 + 4 * operations.count + <int64_t>min(firings * min(operations.count, 100), 1e15)

    @property
    def length(self):
        return self.sequence.size()

    def run(self, int64_t work, int64_t most_firings, Control control not None):
        """Do about that much work, and return how much it was."""
        self.work = 0
        with nogil:
            while not self.finished and self.work < work and not control.poll():
                self.finished = not self.step(min(self.patience, most_firings))
        return self.work

    cdef int step(self, int64_t most_firings) except -1 nogil:
        """Return whether it could fire."""
        self.arrived = self.net.is_goal(self.marking)
        if self.arrived or <int64_t>self.sequence.size() >= most_firings or self.g > LONGEST:
            return False
        self.net.enabled(self.marking, self.moves)
        self.work += 60 + 15 * (self.moves.size() + self.marking.groups.size())
        cdef Move move = self.choose()
        if move.transition < 0:
            return False
        self.net.fire(self.marking, move, self.successor)
        self.marking.groups.swap(self.successor.groups)
        self.marking.pending = self.successor.pending
        self.sequence.push_back(move.transition)
        self.g += move.jump
        return True

    cdef Move choose(self) noexcept nogil:
        return Move(-1, 0)


cdef class EagerDive(Dive):
    """Start what loses the least time, the most urgent first. If `thrifty`, save the budgets instead."""

    cdef vector[int64_t] quota  # by operation: the firings that the goal is known to need
    cdef vector[double] penalty

    def __init__(self, Operations operations not None, State start not None, bint thrifty):
        cdef int32_t o, t, cheapest
        super().__init__(operations, start)
        self.penalty.resize(self.net.transition_count)
        for o in range(operations.count):
            self.quota.push_back(operations.need[o])
            if not operations.need[o] and operations.urgency[o] >= 0:
                self.quota[o] = NEVER
            cheapest = operations.alternatives[o][0]
            for t in operations.alternatives[o]:
                if self.spending(t) < self.spending(cheapest):
                    cheapest = t
            for t in operations.alternatives[o]:
                self.penalty[t] = self.net.durations[t] - operations.shortest[o]
                if thrifty and self.spending(t) > self.spending(cheapest):
                    self.penalty[t] += LAST_RESORT

    cdef double spending(self, int32_t t) noexcept:
        cdef double share = 0
        cdef Group arc
        for arc in self.net.consumed[t]:
            if self.operations.is_budget[arc.place]:
                share += arc.count / (self.operations.held[arc.place] + 1.0)
        return share

    cdef Move choose(self) noexcept nogil:
        cdef Move move, best = Move(-1, 0)
        cdef double loss, least = 0
        cdef int64_t most_urgent = 0
        cdef int32_t o
        for move in self.moves:
            o = self.operations.operation_of[move.transition]
            loss = move.jump + self.penalty[move.transition] + (2 * LAST_RESORT if self.quota[o] <= 0 else 0)
            if best.transition < 0 or loss < least or (
                loss == least and self.operations.urgency[o] > most_urgent
            ):
                best, least, most_urgent = move, loss, self.operations.urgency[o]
        if best.transition >= 0:
            self.quota[self.operations.operation_of[best.transition]] -= 1
        return best


cdef class PullDive(Dive):
    """Fire what is nearest to the first unmet goal. One part moves at a time, which seldom deadlocks."""

    cdef vector[int32_t] queue, goal_places
    cdef vector[int64_t] jumps  # by transition; -1 unless enabled
    cdef vector[uint8_t] queued, opened  # by transition, and by place
    cdef vector[uint8_t] starts_part  # by transition: enabled at the start, so work under way goes first

    def __init__(self, Operations operations not None, State start not None):
        cdef int32_t p
        cdef Move move
        super().__init__(operations, start)
        self.jumps.resize(self.net.transition_count, -1)
        self.queued.resize(self.net.transition_count)
        self.opened.resize(self.net.place_count)
        self.queue.reserve(self.net.transition_count)
        self.starts_part.resize(self.net.transition_count)
        self.net.enabled(self.marking, self.moves)
        for move in self.moves:
            self.starts_part[move.transition] = True
        for resources in (False, True):
            for p in range(self.net.place_count):
                if self.net.is_resource[p] == resources and (
                    self.net.goal_least[p] or self.net.goal_most[p] < NEVER
                ):
                    self.goal_places.push_back(p)

    cdef Move choose(self) noexcept nogil:
        cdef Move move, best = Move(-1, 0)
        cdef int32_t p
        for move in self.moves:
            self.jumps[move.transition] = move.jump
        for p in self.goal_places:
            if best.transition < 0 and self.marking.tokens(p) < self.net.goal_least[p]:
                best = self.nearest(self.net.producers[p])
        for p in self.goal_places:
            if best.transition < 0 and self.marking.tokens(p) > self.net.goal_most[p]:
                best = self.nearest(self.net.consumers[p])
        for move in self.moves:
            self.jumps[move.transition] = -1
        return best

    cdef Move nearest(self, vector[int32_t]& wanted) noexcept nogil:
        """Search back from these transitions, through the inputs that they lack, to an enabled one."""
        cdef Move best = Move(-1, 0)
        cdef size_t i = 0
        cdef int32_t t
        cdef Group arc
        self.queue.clear()
        self.enqueue(wanted)
        while i < self.queue.size() and (best.transition < 0 or self.starts_part[best.transition]):
            t = self.queue[i]
            i += 1
            if self.jumps[t] >= 0 and (best.transition < 0 or not self.starts_part[t]):
                best = Move(t, self.jumps[t])
            for arc in self.net.inputs[t]:
                if not self.opened[arc.place] and self.marking.tokens(arc.place) < arc.count:
                    self.opened[arc.place] = True
                    self.enqueue(self.net.producers[arc.place])
        self.work += 20 * self.queue.size()
        for t in self.queue:
            self.queued[t] = False
            for arc in self.net.inputs[t]:
                self.opened[arc.place] = False
        return best

    cdef void enqueue(self, vector[int32_t]& transitions) noexcept nogil:
        cdef int32_t t
        for t in transitions:
            if not self.queued[t]:
                self.queued[t] = True
                self.queue.push_back(t)
