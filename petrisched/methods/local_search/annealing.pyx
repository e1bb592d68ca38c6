"""Shortening a schedule by simulated annealing on its list of firings. It proves nothing.

A change moves one firing, mostly of a critical path, past others that want its places, or swaps it for an
alternative.
"""

from libc.math cimport log, pow
from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t
from libcpp.vector cimport vector

from petrisched.engine.firing cimport NEVER, CompiledNet, Group
from petrisched.engine.random cimport below, chance
from petrisched.engine.states cimport State
from petrisched.heuristics.operations cimport Operations
from petrisched.methods.incumbent cimport Incumbent
from petrisched.methods.list_schedule cimport ListSchedule, append

# Temperatures and noise are in mean durations.
cdef double HOT = 0.2
cdef double COLD = 0.02
cdef double NOISE = 0.5
cdef double CRITICAL_SHARE = 0.85
cdef double END_WEIGHT = 0.7
# Coolings take turns: saving work helps where all resources are busy, and hinders where one is the bottleneck.
cdef double[3] WORK_WEIGHTS = [0.2, 1.5, 0.5]
cdef enum:
    REACH = 200  # how far along the list a firing may move
    FIRST_COOLING = 20  # changes tried for each firing; later coolings take longer


cdef class Annealer:
    cdef CompiledNet net
    cdef Operations operations
    cdef Incumbent incumbent
    cdef ListSchedule schedule  # of `trial`
    cdef uint64_t seed

    cdef vector[int32_t] current, trial, best, critical, new_position, earlier, later
    cdef vector[int64_t] ends, tails  # of `current`: each firing's end, and the time from its start on
    cdef vector[int64_t] due  # scratch, by place
    cdef vector[uint8_t] holds_many  # by place
    cdef bint has_budgets
    cdef vector[int64_t] wanted_at, given_at  # by place: the last change with it as input, as output
    cdef int32_t last_to_end
    cdef int64_t makespan, current_makespan, changes, work
    cdef int64_t coolings, cooling_length, cooling_left
    cdef double energy, mean_duration, work_weight

    def __init__(self, Operations operations not None, State start not None, Incumbent incumbent not None, seed):
        cdef int32_t p
        self.net, self.operations, self.incumbent = operations.net, operations, incumbent
        self.schedule, self.seed = ListSchedule(self.net, start), seed << 48
        self.wanted_at.resize(self.net.place_count)
        self.given_at.resize(self.net.place_count)
        self.holds_many.resize(self.net.place_count)
        for p in range(self.net.place_count):
            self.has_budgets |= operations.is_budget[p]
            self.holds_many[p] = start.timed.tokens(p) > 1
        self.makespan = NEVER

    @property
    def length(self):
        """The number of firings that it works on."""
        return self.current.size()

    def run(self, int64_t work):
        """Do about that much work, and return how much it was: none while there is no schedule."""
        self.work = self.schedule.work = 0
        with nogil:
            if self.incumbent.best_value.load() < self.makespan:
                self.adopt()
            while self.current.size() and self.work + self.schedule.work < work and not self.incumbent.over():
                self.step()
        return self.work + self.schedule.work

    cdef int adopt(self) except -1 nogil:
        """Go on from the incumbent."""
        cdef vector[int64_t] starts
        cdef int32_t t
        cdef double total = 1
        cdef Group arc
        cdef int64_t makespan = self.incumbent.read(self.trial, starts)
        if self.trial.empty():
            return 0
        self.new_position.resize(self.trial.size())
        self.ends.resize(self.trial.size())
        self.tails.resize(self.trial.size())
        for t in self.trial:
            total += self.net.durations[t]
            for arc in self.net.produced[t]:
                total += self.net.place_delays[arc.place]
        self.mean_duration, self.work_weight = total / self.trial.size(), makespan / total
        self.accept(self.time_trial(NEVER))
        if not self.cooling_length:
            self.cooling_length = self.cooling_left = FIRST_COOLING * self.trial.size()
        return 0

    cdef int step(self) except -1 nogil:
        self.cooling_left -= 1
        self.work += 50
        if self.cooling_left < 0:
            self.cooling_length = self.cooling_left = self.cooling_length + self.cooling_length // 4
            self.coolings += 1
            self.trial = self.best
            self.accept(self.time_trial(NEVER))
        cdef double heat = COLD * pow(HOT / COLD, <double>self.cooling_left / self.cooling_length)
        cdef double rise = -heat * self.mean_duration * log(chance(&self.seed))
        cdef int64_t cutoff = self.current_makespan + <int64_t>(rise)
        if not self.change(cutoff):
            return 0
        cdef double energy = self.time_trial(cutoff)
        if energy <= self.energy + rise:
            self.accept(energy)
        return 0

    cdef int32_t alternative(self, int32_t t) noexcept nogil:
        cdef vector[int32_t]* choices = &self.operations.alternatives[self.operations.operation_of[t]]
        return choices[0][below(&self.seed, choices.size())]

    cdef int change(self, int64_t cutoff) except -1 nogil:
        """Make `trial` a neighbour of `current`. Return False if the one drawn is not worth timing."""
        cdef int32_t i, size = self.current.size()
        cdef int32_t moved = below(&self.seed, size)
        if self.critical.size() and chance(&self.seed) < CRITICAL_SHARE:
            moved = self.critical[below(&self.seed, self.critical.size())]
        cdef int32_t t = self.current[moved]
        if below(&self.seed, 4):
            t = self.alternative(t)
        cdef int32_t spot = self.choose_spot(moved, t, cutoff)
        if spot < 0:
            return False
        self.trial = self.current
        for i in range(moved, spot):
            self.trial[i] = self.trial[i + 1]
        for i in range(moved, spot, -1):
            self.trial[i] = self.trial[i - 1]
        self.trial[spot] = t
        if self.has_budgets and t != self.current[moved] and below(&self.seed, 2):
            i = below(&self.seed, size)  # what one firing spends, another may have to save
            self.trial[i] = self.alternative(self.trial[i])
        return True

    cdef int32_t choose_spot(self, int32_t moved, int32_t t, int64_t cutoff) except -2 nogil:
        """Where `t` goes in place of the moved firing, or -1: about the gap of the shortest path.

        The length is a fair guess where each place holds one token. Elsewhere the gap is drawn at random.
        """
        cdef bint guess = True
        cdef Group arc
        self.changes += 1
        for arc in self.net.inputs[t]:
            self.wanted_at[arc.place] = self.changes
            guess &= not self.holds_many[arc.place]
        for arc in self.net.produced[t]:
            self.given_at[arc.place] = self.changes
        cdef int64_t fed_at = self.find_rivals(moved, -1, self.wanted_at, self.earlier)
        cdef int64_t feeds = self.find_rivals(moved, 1, self.given_at, self.later)
        cdef int64_t length, own = self.net.durations[t] if t == self.current[moved] else 0
        cdef int32_t gap, before, after, spot, chosen = -1
        cdef double rank, best_rank = NEVER
        for gap in range(1 - <int32_t>self.earlier.size(), <int32_t>self.later.size()):
            if not gap and t == self.current[moved]:
                continue
            before = self.earlier[-gap] if gap <= 0 else self.later[gap - 1]
            after = self.later[gap] if gap >= 0 else self.earlier[-gap - 1]
            spot = after if gap < 0 else before if gap > 0 else moved
            length = (
                max(fed_at, self.ends[before] - own * (gap > 0) if before >= 0 else 0)
                + self.net.durations[t]
                + max(feeds, self.tails[after] - own * (gap < 0) if after >= 0 else 0)
            ) * guess
            rank = length + NOISE * self.mean_duration * chance(&self.seed)
            if length <= cutoff and rank < best_rank:
                chosen, best_rank = spot, rank
        return chosen

    cdef int64_t find_rivals(
        self, int32_t moved, int32_t direction, vector[int64_t]& ties, vector[int32_t]& rivals
    ) except -1 nogil:
        """List the firings on one side that want the same places, up to a firing that feeds the moved one
        or that it feeds, and then one more or -1. Return the end or the tail of that barrier.
        """
        cdef int32_t t, i = moved + direction
        cdef int32_t barriers = 1 + (below(&self.seed, 16) == 0)  # with several tokens, one may be passed
        cdef int64_t time = 0
        cdef vector[Group]* links
        cdef Group arc
        rivals.clear()
        while 0 <= i < <int32_t>self.current.size() and (i - moved) * direction <= REACH:
            t = self.current[i]
            self.work += 3
            if barriers > 0:
                links = &self.net.produced[t] if direction < 0 else &self.net.consumed[t]
                for arc in links[0]:
                    barriers -= ties[arc.place] == self.changes
                if barriers <= 0:
                    time = self.ends[i] if direction < 0 else self.tails[i]
            for arc in self.net.inputs[t]:
                if self.wanted_at[arc.place] == self.changes and not self.operations.is_budget[arc.place]:
                    rivals.push_back(i)
                    if barriers <= 0:
                        return time
                    break
            i += direction
        rivals.push_back(-1)
        return time

    cdef double time_trial(self, int64_t cutoff) except -1 nogil:
        """Time `trial`, and return its energy: NEVER if it is invalid or ends after `cutoff`."""
        cdef int32_t i
        cdef int64_t end
        cdef double durations = 0, ends = 0
        self.schedule.clear()
        self.last_to_end = -1
        cdef int64_t makespan = self.schedule.makespan
        for i in range(<int32_t>self.trial.size()):
            end = append(self.schedule, self.trial[i])
            if not 0 <= end <= cutoff:
                return NEVER
            if end > makespan or (end == makespan and below(&self.seed, 2)):
                makespan, self.last_to_end = end, i
            durations += self.net.durations[self.trial[i]]
            ends += end
        if not self.schedule.reaches_goal():
            return NEVER
        # Among schedules of one makespan, those with less work and earlier ends are nearer to a shorter one.
        durations *= WORK_WEIGHTS[self.coolings % 3] * self.work_weight
        return makespan + durations + END_WEIGHT * ends / self.trial.size()

    cdef int accept(self, double energy) except -1 nogil:
        """Make the timed `trial` current, sorted by start."""
        cdef int32_t i, size = self.trial.size()
        self.schedule.sort_by_start()
        self.current.resize(size)
        for i in range(size):
            self.current[i] = self.trial[self.schedule.by_start[i].second]
            self.new_position[self.schedule.by_start[i].second] = i
            self.ends[i] = self.schedule.by_start[i].first + self.net.durations[self.current[i]]
        self.find_tails()
        self.critical.clear()
        i = self.last_to_end
        while i >= 0:
            self.critical.push_back(self.new_position[i])
            i = self.schedule.timings[i].waits_for
        self.energy, self.current_makespan = energy, self.schedule.makespan
        if self.schedule.makespan < self.makespan:
            self.makespan, self.best = self.schedule.makespan, self.current
            self.schedule.offer(self.incumbent)
        return 0

    cdef int find_tails(self) except -1 nogil:
        cdef int32_t i, t
        cdef Group arc
        self.due.assign(self.net.place_count, 0)
        for i in range(<int32_t>self.current.size() - 1, -1, -1):
            t = self.current[i]
            self.tails[i] = self.net.durations[t]
            for arc in self.net.outputs[t]:
                self.tails[i] = max(self.tails[i], arc.delay + self.due[arc.place])
            for arc in self.net.inputs[t]:
                if not self.holds_many[arc.place]:
                    self.due[arc.place] = self.tails[i]
        return 0
