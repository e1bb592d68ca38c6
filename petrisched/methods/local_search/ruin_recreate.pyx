"""Ruin and recreate: drop some firings of a schedule, and plan a new way to the goal from what is left.

Unlike annealing, it changes which transitions fire and how often, as a vehicle's route or a robot's moves
need. It plans for one goal token at a time. A relaxed plan, in which tokens are never used up, is found
by Dijkstra's algorithm; those of its firings that can happen do, and it is made again from there.
With no schedule to start from, it plans from the start.
"""

cimport cython
from libc.math cimport log
from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t
from libcpp.algorithm cimport pop_heap, push_heap
from libcpp.pair cimport pair
from libcpp.vector cimport vector

from petrisched.engine.firing cimport LONGEST, NEVER, CompiledNet, Group
from petrisched.engine.random cimport below, chance
from petrisched.engine.states cimport State
from petrisched.methods.incumbent cimport Incumbent
from petrisched.methods.list_schedule cimport ListSchedule, Timing, append, wait_for

cdef double HEAT = 0.4  # in mean durations
cdef double BUSY_WEIGHT = 0.3  # among schedules of one makespan, those that do less are nearer to a shorter one
cdef enum:
    ANY_GOAL = -1
    PLANS_FOR_A_TOKEN = 8
    FIRST_LENGTH = 1000


cdef struct Relaxed:  # a transition in the relaxed net
    double start, cost  # `cost` adds up the firings that lead to it, with noise
    int32_t lacking  # input places
    bint wanted, planned


@cython.final
cdef class RuinAndRecreate:
    cdef CompiledNet net
    cdef Incumbent incumbent
    cdef ListSchedule schedule
    cdef uint64_t seed
    cdef vector[vector[Group]] readers  # by place: `place` holds the transition
    cdef vector[double] lengths  # by transition: until its outputs are available, and never quite 0
    cdef double mean_length

    cdef vector[int32_t] current  # by start
    cdef bint has_current, building
    cdef double energy, threshold, busy_weight, noise, greed
    cdef int64_t best, longest, most_firings, own_work
    cdef int32_t target, plans_left

    cdef vector[Relaxed] relaxed
    cdef vector[int32_t] supporter, reached, unmet  # by place; transitions in order; goal places
    cdef vector[pair[double, int32_t]] heap
    cdef vector[uint8_t] dropped
    cdef readonly int64_t tries

    def __init__(
        self, CompiledNet net not None, State start not None, Incumbent incumbent not None, int64_t most_firings,
        uint64_t seed,
    ):
        cdef int32_t t
        cdef Group arc
        self.net, self.incumbent, self.seed, self.most_firings = net, incumbent, seed << 48, most_firings
        self.schedule = ListSchedule(net, start)
        self.readers.resize(net.place_count)
        self.relaxed.resize(net.transition_count)
        for t in range(net.transition_count):
            self.lengths.push_back(net.durations[t])
            for arc in net.outputs[t]:
                self.lengths[t] = max(self.lengths[t], <double>arc.delay)
            for arc in net.inputs[t]:
                self.readers[arc.place].push_back(Group(t, 0, arc.count))
            self.mean_length += self.lengths[t] / net.transition_count
        for t in range(net.transition_count):
            self.lengths[t] += 0.01 * self.mean_length + 1e-6
        self.best, self.longest = NEVER, FIRST_LENGTH

    def run(self, int64_t work):
        """Do about that much work, and return how much it was."""
        cdef int64_t before = self.work()
        with nogil:
            while self.work() < before + work and not self.incumbent.over():
                if self.building:
                    self.recreate()
                else:
                    self.ruin()
        return self.work() - before

    cdef inline int64_t work(self) noexcept nogil:
        return self.own_work + 2 * self.schedule.work

    cdef int ruin(self) except -1 nogil:
        """Keep the start of the current schedule, or all but a few firings and those that need them."""
        cdef size_t i, kept
        if self.incumbent.best_value.load() < self.best:
            self.adopt()
        kept = self.current.size()
        self.dropped.assign(kept, False)
        if below(&self.seed, 3):
            kept = below(&self.seed, kept)
        elif kept:
            for _ in range(1 + below(&self.seed, 3)):
                self.dropped[below(&self.seed, kept)] = True
        self.schedule.clear()
        for i in range(kept):
            if not self.dropped[i]:
                append(self.schedule, self.current[i])
        self.threshold = LONGEST
        if self.has_current:
            self.threshold = self.energy - HEAT * self.mean_length * log(chance(&self.seed))
        self.noise, self.greed = 2 * chance(&self.seed), chance(&self.seed)
        self.building, self.plans_left = True, 0
        self.tries += 1
        self.own_work += 200
        return 0

    cdef int adopt(self) except -1 nogil:
        cdef vector[int64_t] starts
        cdef int32_t t
        self.best = self.incumbent.read(self.current, starts)
        self.schedule.clear()
        for t in self.current:
            append(self.schedule, t)
        return self.accept(True)

    cdef double busy_time(self) noexcept nogil:
        cdef double total = 1e-6
        cdef int32_t t
        for t in self.schedule.sequence:
            total += self.lengths[t]
        return total

    cdef int accept(self, bint anew) except -1 nogil:
        cdef size_t i
        if anew:
            self.busy_weight = BUSY_WEIGHT * self.schedule.makespan / self.busy_time()
        self.energy = self.schedule.makespan + self.busy_weight * self.busy_time()
        self.schedule.sort_by_start()
        self.current.resize(self.schedule.sequence.size())
        for i in range(self.current.size()):
            self.current[i] = self.schedule.sequence[self.schedule.by_start[i].second]
        self.has_current, self.longest = True, 2 * self.current.size() + 100
        self.best = min(self.best, self.schedule.makespan)
        return self.schedule.offer(self.incumbent)

    cdef int recreate(self) except -1 nogil:
        """Follow one relaxed plan, or end the try."""
        self.find_unmet()
        self.building = False
        if self.schedule.makespan > self.threshold:
            return 0
        if self.unmet.empty():
            if self.schedule.makespan + self.busy_weight * self.busy_time() <= self.threshold:
                self.accept(not self.has_current)
            return 0
        if <int64_t>self.schedule.sequence.size() > min(self.longest, self.most_firings):
            self.longest += 0 if self.has_current else min(self.longest, self.most_firings)
            return 0
        if self.plans_left <= 0 or self.target == ANY_GOAL or self.is_met(self.target):
            self.target = ANY_GOAL
            if chance(&self.seed) > self.greed:
                self.target = self.unmet[below(&self.seed, self.unmet.size())]
            self.plans_left = PLANS_FOR_A_TOKEN
        self.plans_left -= 1
        if self.find_relaxed_plan():
            self.follow_plan()
            self.building = True
        return 0

    cdef inline bint is_met(self, int32_t p) noexcept nogil:
        return self.net.goal_least[p] <= self.schedule.tokens[p].held <= self.net.goal_most[p]

    cdef int find_unmet(self) except -1 nogil:
        cdef int32_t p
        self.unmet.clear()
        for p in self.schedule.goal_places:
            if not self.is_met(p):
                self.unmet.push_back(p)
        self.own_work += 50 + 2 * self.schedule.goal_places.size()
        return 0

    cdef int begin_relaxation(self) except -1 nogil:
        cdef vector[int32_t]* helpers
        cdef Timing timing
        cdef Group arc
        cdef int32_t p, t, lacking
        self.heap.clear()
        self.reached.clear()
        self.supporter.assign(self.net.place_count, -1)
        for t in range(self.net.transition_count):
            timing, lacking = Timing(0, -1), 0
            for arc in self.net.inputs[t]:
                if self.schedule.tokens[arc.place].held < arc.count:
                    lacking += 1
                else:
                    wait_for(&self.schedule.tokens[arc.place], arc.count, &timing)
            self.relaxed[t] = Relaxed(timing.start, 0, lacking, False, False)
            self.own_work += 6 + 4 * self.net.inputs[t].size()
            if not lacking:
                self.push(t)
        for p in self.unmet:
            if self.target == ANY_GOAL or self.target == p:
                helpers = &self.net.consumers[p]
                if self.schedule.tokens[p].held < self.net.goal_least[p]:
                    helpers = &self.net.producers[p]
                for t in helpers[0]:
                    self.relaxed[t].wanted = True
        return 0

    cdef inline int push(self, int32_t t) except -1 nogil:
        cdef Relaxed* firing = &self.relaxed[t]
        firing.cost += self.lengths[t] * (0.2 + self.noise * chance(&self.seed))
        self.heap.push_back(pair[double, int32_t](-(firing.start + self.lengths[t] + firing.cost), t))
        push_heap(self.heap.begin(), self.heap.end())
        self.own_work += 70
        return 0

    cdef int find_relaxed_plan(self) except -1 nogil:
        """Fill `reached`, up to a transition that brings a wanted goal nearer. False if there is none."""
        cdef Relaxed* later
        cdef Group arc, reader
        cdef int32_t t
        self.begin_relaxation()
        while not self.heap.empty():
            t = self.heap[0].second
            pop_heap(self.heap.begin(), self.heap.end())
            self.heap.pop_back()
            self.reached.push_back(t)
            if self.relaxed[t].wanted:
                return True
            for arc in self.net.produced[t]:
                if self.supporter[arc.place] >= 0:
                    continue
                self.supporter[arc.place] = t
                self.own_work += 4 * self.readers[arc.place].size()
                for reader in self.readers[arc.place]:
                    if self.schedule.tokens[arc.place].held < reader.count:
                        later = &self.relaxed[reader.place]
                        later.start = max(later.start, self.relaxed[t].start + arc.delay)
                        later.cost += self.relaxed[t].cost
                        later.lacking -= 1
                        if not later.lacking:
                            self.push(reader.place)
        return False

    cdef int follow_plan(self) except -1 nogil:
        """The plan's first firing has all its tokens, so at least one happens."""
        cdef int32_t i, t = self.reached.back()
        cdef Group arc
        self.relaxed[t].planned = True
        for i in range(<int32_t>self.reached.size() - 1, -1, -1):
            if self.relaxed[self.reached[i]].planned:
                for arc in self.net.inputs[self.reached[i]]:
                    if self.schedule.tokens[arc.place].held < arc.count:
                        self.relaxed[self.supporter[arc.place]].planned = True
        for t in self.reached:
            if self.relaxed[t].planned and append(self.schedule, t) >= 0 and self.relaxed[t].wanted:
                self.plans_left = 0
        return 0
