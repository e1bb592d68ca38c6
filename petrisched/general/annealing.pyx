"""Shortening a schedule by simulated annealing on its list of firings. It proves nothing.

A list is timed with no clock: each firing starts once its tokens are available, even before an earlier one
of the list. Sorted by start, the firings still find their tokens, so the net can fire them no later.
A change moves one firing, mostly of a critical path, past others that want its places, or swaps it for an
alternative.
"""

from libc.math cimport log, pow
from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t
from libcpp.algorithm cimport sort
from libcpp.pair cimport pair
from libcpp.vector cimport vector

from petrisched.runtime.control cimport Control
from petrisched.engine.firing cimport NEVER, CompiledNet, Group, Marking
from petrisched.engine.states cimport State
from petrisched.heuristics.operations cimport Operations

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


cdef struct Stock:  # tokens of one place
    int64_t ready_at, count
    int32_t giver  # the position of the firing, or -1


cdef struct Timing:
    int64_t start
    int32_t waits_for  # the position of the firing, or -1


cdef class Annealer:
    cdef CompiledNet net
    cdef Operations operations
    cdef Marking start
    cdef uint64_t seed

    cdef vector[vector[Stock]] stocks  # by place, by rising time
    cdef vector[int32_t] goal_places
    cdef vector[int32_t] current, trial, best, critical, new_position, earlier, later
    cdef vector[int64_t] ends, tails  # of `current`: each firing's end, and the time from its start on
    cdef vector[int64_t] due  # scratch, by place
    cdef vector[uint8_t] holds_many  # by place
    cdef bint has_budgets
    cdef vector[Timing] timings
    cdef vector[pair[int64_t, int32_t]] by_start
    cdef vector[int64_t] wanted_at, given_at  # by place: the last change with it as input, as output
    cdef int32_t last_to_end
    cdef int64_t current_makespan, trial_makespan, changes
    cdef int64_t coolings, cooling_length, cooling_left
    cdef double energy, mean_duration, work_weight
    cdef readonly int64_t makespan, work

    def __init__(self, Operations operations not None, State start not None):
        cdef int32_t p
        self.net, self.operations, self.start = operations.net, operations, start.timed
        self.stocks.resize(self.net.place_count)
        self.wanted_at.resize(self.net.place_count)
        self.given_at.resize(self.net.place_count)
        self.holds_many.resize(self.net.place_count)
        for p in range(self.net.place_count):
            self.has_budgets |= operations.is_budget[p]
            self.holds_many[p] = self.start.tokens(p) > 1
            if self.net.goal_least[p] or self.net.goal_most[p] < NEVER:
                self.goal_places.push_back(p)
        self.makespan = NEVER

    def adopt(self, sequence):
        """Go on from this schedule, which reaches the goal."""
        cdef int32_t t
        cdef double total = 1
        cdef Group arc
        self.trial = sequence
        self.timings.resize(self.trial.size())
        self.new_position.resize(self.trial.size())
        self.ends.resize(self.trial.size())
        self.tails.resize(self.trial.size())
        for t in self.trial:
            total += self.net.durations[t]
            for arc in self.net.produced[t]:
                total += self.net.place_delays[arc.place]
        self.time_trial(NEVER)
        self.mean_duration = total / self.trial.size()
        self.work_weight = self.trial_makespan / total
        self.makespan = NEVER
        self.accept(self.time_trial(NEVER))
        if not self.cooling_length:
            self.cooling_length = self.cooling_left = FIRST_COOLING * self.trial.size()

    @property
    def sequence(self):
        """The best schedule so far. Fired in turn, it takes `makespan` or less."""
        return self.best

    def run(self, int64_t work, int64_t lower_bound, Control control not None):
        work += self.work
        with nogil:
            while self.work < work and self.makespan > lower_bound and not control.poll():
                self.step()

    cdef inline uint64_t random(self) noexcept nogil:
        """32 bits from a linear congruential generator, which gives the same run on every platform."""
        self.seed = self.seed * 6364136223846793005ULL + 1442695040888963407ULL
        return self.seed >> 32

    cdef inline size_t below(self, size_t count) noexcept nogil:
        return self.random() * count >> 32

    cdef inline double chance(self) noexcept nogil:
        return (self.random() + 0.5) / 4294967296.0

    cdef int step(self) except -1 nogil:
        self.cooling_left -= 1
        self.work += 50
        if self.cooling_left < 0:
            self.cooling_length = self.cooling_left = self.cooling_length + self.cooling_length // 4
            self.coolings += 1
            self.trial = self.best
            self.accept(self.time_trial(NEVER))
        cdef double heat = COLD * pow(HOT / COLD, <double>self.cooling_left / self.cooling_length)
        cdef double rise = -heat * self.mean_duration * log(self.chance())
        cdef int64_t cutoff = self.current_makespan + <int64_t>(rise)
        if not self.change(cutoff):
            return 0
        cdef double energy = self.time_trial(cutoff)
        if energy <= self.energy + rise:
            self.accept(energy)
        return 0

    cdef int32_t alternative(self, int32_t t) noexcept nogil:
        cdef vector[int32_t]* choices = &self.operations.alternatives[self.operations.operation_of[t]]
        return choices[0][self.below(choices.size())]

    cdef int change(self, int64_t cutoff) except -1 nogil:
        """Make `trial` a neighbour of `current`. Return False if the one drawn is not worth timing."""
        cdef int32_t i, size = self.current.size()
        cdef int32_t moved = self.below(size)
        if self.critical.size() and self.chance() < CRITICAL_SHARE:
            moved = self.critical[self.below(self.critical.size())]
        cdef int32_t t = self.current[moved] if self.below(4) == 0 else self.alternative(self.current[moved])
        cdef int32_t spot = self.choose_spot(moved, t, cutoff)
        if spot < 0:
            return False
        self.trial = self.current
        for i in range(moved, spot):
            self.trial[i] = self.trial[i + 1]
        for i in range(moved, spot, -1):
            self.trial[i] = self.trial[i - 1]
        self.trial[spot] = t
        if self.has_budgets and t != self.current[moved] and self.below(2):
            i = self.below(size)  # what one firing spends, another may have to save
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
            rank = length + NOISE * self.mean_duration * self.chance()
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
        cdef int32_t barriers = 1 + (self.below(16) == 0)  # with several tokens, one may be passed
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
        cdef int32_t i, p, t
        cdef int64_t held, end, makespan = self.start.pending
        cdef double durations = 0, ends = 0
        cdef Timing timing
        cdef Stock stock
        cdef Group arc
        for p in range(self.net.place_count):
            self.stocks[p].clear()
        for arc in self.start.groups:
            self.stocks[arc.place].push_back(Stock(arc.delay, arc.count, -1))
            makespan = max(makespan, <int64_t>arc.delay)
        self.work += self.net.place_count
        self.last_to_end = -1
        for i in range(<int32_t>self.trial.size()):
            t, timing = self.trial[i], Timing(0, -1)
            self.work += 4 * self.net.inputs[t].size() + 4
            for arc in self.net.inputs[t]:
                if not wait_for(self.stocks[arc.place], arc.count, &timing):
                    return NEVER
            for arc in self.net.inputs[t]:
                take(self.stocks[arc.place], arc.count, timing.start)
            end = timing.start + self.net.durations[t]
            for arc in self.net.outputs[t]:
                give(self.stocks[arc.place], Stock(timing.start + arc.delay, arc.count, i))
                end = max(end, timing.start + arc.delay)
            if end > cutoff:
                return NEVER
            if end > makespan or (end == makespan and self.below(2)):
                makespan, self.last_to_end = end, i
            self.timings[i] = timing
            durations += self.net.durations[t]
            ends += end
        for p in self.goal_places:
            held = 0
            for stock in self.stocks[p]:
                held += stock.count
            if not self.net.goal_least[p] <= held <= self.net.goal_most[p]:
                return NEVER
        self.trial_makespan = makespan
        # Among schedules of one makespan, those with less work and earlier ends are nearer to a shorter one.
        durations *= WORK_WEIGHTS[self.coolings % 3] * self.work_weight
        return makespan + durations + END_WEIGHT * ends / self.trial.size()

    cdef int accept(self, double energy) except -1 nogil:
        """Make the timed `trial` current, sorted by start."""
        cdef int32_t i, size = self.trial.size()
        self.by_start.resize(size)
        self.current.resize(size)
        for i in range(size):
            self.by_start[i] = pair[int64_t, int32_t](self.timings[i].start, i)
        sort(self.by_start.begin(), self.by_start.end())
        for i in range(size):
            self.current[i] = self.trial[self.by_start[i].second]
            self.new_position[self.by_start[i].second] = i
            self.ends[i] = self.by_start[i].first + self.net.durations[self.current[i]]
        self.find_tails()
        self.critical.clear()
        i = self.last_to_end
        while i >= 0:
            self.critical.push_back(self.new_position[i])
            i = self.timings[i].waits_for
        self.work += 16 * size
        self.energy, self.current_makespan = energy, self.trial_makespan
        if self.trial_makespan < self.makespan:
            self.makespan, self.best = self.trial_makespan, self.current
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


cdef inline bint wait_for(vector[Stock]& stocks, int64_t wanted, Timing* timing) noexcept nogil:
    """Put off the start until that many tokens are available. False if there are not so many."""
    cdef Stock stock
    for stock in stocks:
        wanted -= stock.count
        if wanted <= 0:
            if stock.ready_at > timing.start:
                timing[0] = Timing(stock.ready_at, stock.giver)
            return True
    return False


cdef inline void take(vector[Stock]& stocks, int64_t wanted, int64_t start) noexcept nogil:
    """Take the latest tokens that are available, and leave earlier ones to firings that can use them."""
    cdef size_t i = stocks.size()
    if i == 1 and stocks[0].count == wanted:
        stocks.clear()
        return
    while wanted > 0:
        i -= 1
        if stocks[i].ready_at <= start:
            stocks[i].count, wanted = stocks[i].count - wanted, wanted - stocks[i].count
            if stocks[i].count <= 0:
                stocks.erase(stocks.begin() + i)


cdef inline int give(vector[Stock]& stocks, Stock stock) except -1 nogil:
    cdef size_t i = stocks.size()
    if i and stocks[i - 1].ready_at == stock.ready_at:
        stocks[i - 1].count += stock.count
        stocks[i - 1].giver = stock.giver
        return 0
    stocks.push_back(stock)
    while i and stocks[i - 1].ready_at > stock.ready_at:
        stocks[i], stocks[i - 1] = stocks[i - 1], stock
        i -= 1
    return 0
