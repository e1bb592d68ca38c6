"""One pass of the beam: layer by layer in the number of firings, keeping the most promising states.

A state is pruned only if a schedule as short survives, or if it cannot beat `limit`. A state that is
dropped for lack of width leaves its f in `floor`. So no schedule is shorter than both `limit` and `floor`.
"""

from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t
from libc.string cimport memcpy
from libcpp.algorithm cimport nth_element, sort
from libcpp.deque cimport deque
from libcpp.pair cimport pair
from libcpp.vector cimport vector

from petrisched.engine.firing cimport LONGEST, NEVER, CompiledNet, Group, Marking, Move
from petrisched.engine.states cimport State
from petrisched.engine.store cimport Arena, Handle, Ledger, record
from petrisched.heuristics.base cimport Heuristic
from petrisched.heuristics.operations cimport Operations
from petrisched.heuristics.potentials cimport Pool
from petrisched.heuristics.windows cimport Windows
from petrisched.methods.pruning.dominance cimport Entry, Frontier, entry_at
from petrisched.methods.pruning.rule cimport Rule, prune_by_all
from petrisched.runtime.control cimport Control

cdef enum:
    # What a successor costs in the lists below, with room for them to double.
    LIST_BYTES = 64
    # Expanding the best states first saves a little, but a longer sort would overrun a time limit.
    LONGEST_SORT = 1 << 20
    # A bound is on trial for this many states. If it then closes too little of the gap, it rests most layers.
    TRIAL = 200
    LAYERS_OF_REST = 32
cdef double LEAST_YIELD = 0.02
cdef double TIE = 1e-4


cdef struct Step:  # how a kept state was reached
    uint32_t parent
    int32_t transition


cdef struct Kept:  # a state of the current layer; the packed state follows
    uint32_t step, g, f, size


cdef struct Yield:  # of one bound: how much it has closed of the gap that cheaper bounds left to the limit
    double closed, gaps, states
    bint active


ctypedef pair[double, Handle] Ranked


cdef inline int64_t noted(Yield* account, int64_t f, int64_t known, int64_t limit) noexcept nogil:
    """Record that a bound gave `f` where cheaper ones gave `known`. Return the greater."""
    if known < limit <= LONGEST:
        account.closed += max(min(f, limit) - known, 0)
        account.gaps += limit - known
        account.states += 1
    return max(f, known)


cdef inline void reopen(Yield* account) noexcept nogil:
    """The limit and the other bounds may have changed since the last pass, so a new trial begins."""
    account.closed = account.gaps = account.states = 0


cdef inline bint pays(Yield* account) noexcept nogil:
    return account.states < TRIAL or account.closed >= LEAST_YIELD * account.gaps


def accelerated(CompiledNet net not None, transitions, int64_t plenty):
    """Change the net so that one firing of any of these transitions adds `plenty` wherever it adds any."""
    cdef int32_t t
    cdef size_t i
    cdef Group arc
    for t in transitions:
        for arc in net.produced[t]:
            for i in range(net.outputs[t].size()):
                if net.outputs[t][i].place == arc.place:
                    net.outputs[t][i].count = plenty
    return net


cdef class Beam:
    """It fires `net`. Each of `heuristic`, `pool`, `windows` and `rules` may be None."""

    cdef CompiledNet net
    cdef Operations operations
    cdef Control control
    cdef Ledger ledger
    cdef Frontier frontier
    cdef Rule rules
    cdef Windows windows
    cdef Heuristic heuristic
    cdef public Pool pool
    cdef bint skips_idle_time, forgets_layers, rests_heuristic
    cdef Yield windows_yield, heuristic_yield

    cdef Arena layer_states
    cdef vector[Handle] layer, successors
    cdef vector[Ranked] ranked
    cdef deque[Step] steps
    cdef size_t most_successors, most_steps
    cdef size_t next_state, next_successor  # to expand, and to rate
    cdef Marking marking, successor, waited
    cdef vector[Move] moves, next_moves
    cdef vector[pair[double, int32_t]] move_ranks

    cdef int64_t width, branching, depth_left, floor, layer_floor, layers
    cdef Step last_step  # of the best schedule
    cdef bint found
    cdef public int64_t limit  # only schedules shorter than this are of interest
    cdef readonly int64_t work  # a count that grows about as the time spent does
    cdef readonly int64_t expanded
    cdef readonly bint finished, too_long, too_deep

    def __init__(
        self, CompiledNet net not None, Operations operations not None, Frontier frontier not None,
        Ledger ledger not None, Control control not None, *, Heuristic heuristic, bint rests_heuristic,
        Windows windows, Rule rules, bint skips_idle_time, bint terminates,
    ):
        self.net, self.operations, self.frontier = net, operations, frontier
        self.ledger, self.control = ledger, control
        self.heuristic, self.rests_heuristic, self.windows, self.rules = heuristic, rests_heuristic, windows, rules
        self.finished = True
        self.skips_idle_time = skips_idle_time
        self.forgets_layers = terminates  # with cycles, a state can come back in a later layer
        self.layer_states = Arena(ledger)
        self.marking, self.successor, self.waited = Marking(), Marking(), Marking()

    def begin(self, State start not None, int64_t limit, int64_t width, int64_t branching, int64_t depth):
        """Start a pass."""
        self.limit, self.width, self.branching, self.depth_left = limit, width, branching, depth
        self.floor, self.layer_floor = NEVER, 0
        self.finished = self.found = self.too_deep = self.too_long = False
        reopen(&self.windows_yield)
        reopen(&self.heuristic_yield)
        self.frontier.clear()
        self.steps.clear()
        self.layer.clear()
        self.begin_layer()
        self.successor.wait(start.timed, 0)
        self.enter(0, 0, Step(0, -1))

    def advance(self, int64_t work):
        """Go on until about that much work is done, or the pass ends, or the run must."""
        work += self.work
        with nogil:
            while not self.finished and self.work < work and not self.control.poll():
                if self.next_state < self.layer.size():
                    self.next_state += self.expand(<Kept*>record(self.layer_states, self.layer[self.next_state]))
                elif self.next_successor < self.successors.size():
                    self.rate(self.successors[self.next_successor])
                    self.next_successor += 1
                else:
                    self.select()

    @property
    def lower_bound(self):
        """No schedule is shorter than this. None if there is none, of any length up to the largest."""
        cdef int64_t bound = min(self.floor, self.layer_floor, self.limit)
        return None if bound >= NEVER else bound

    def take_sequence(self):
        """The schedule that set `limit`, if the pass has found one since the last call."""
        cdef Step step = self.last_step
        if not self.found:
            return None
        self.found, firings = False, []
        while step.transition >= 0:
            firings.append(step.transition)
            step = self.steps[step.parent]
        return firings[::-1]

    cdef void begin_layer(self) noexcept nogil:
        if self.forgets_layers:
            self.frontier.clear()
        self.successors.clear()
        self.ranked.clear()
        self.next_state = self.next_successor = 0
        self.layers += 1
        cdef bint retrial = self.layers % LAYERS_OF_REST == 0
        self.windows_yield.active = self.windows is not None and (retrial or pays(&self.windows_yield))
        self.heuristic_yield.active = self.heuristic is not None and (
            retrial or not self.rests_heuristic or pays(&self.heuristic_yield)
        )

    cdef int expand(self, Kept* kept) except -1 nogil:
        """Return False if the run ended first."""
        cdef size_t i
        cdef Move move
        if kept.f >= self.limit:
            return True
        self.expanded += 1
        self.marking.unpack(<uint8_t*>(kept + 1), kept.size)
        self.net.enabled(self.marking, self.moves)
        self.work += prune_by_all(self.rules, self.marking, self.moves)
        if <int64_t>self.moves.size() > self.branching:
            self.floor = min(self.floor, <int64_t>kept.f)
            self.keep_soonest_moves()
        for i in range(self.moves.size()):
            if i % 16 == 15 and self.control.poll():
                return False
            move = self.moves[i]
            self.net.fire(self.marking, move, self.successor)
            self.enter(<int64_t>kept.g + move.jump, kept.f, Step(kept.step, move.transition))
        return True

    cdef int keep_soonest_moves(self) except -1 nogil:
        cdef int32_t i, o, t
        cdef int64_t lost
        self.move_ranks.clear()
        for i in range(<int32_t>self.moves.size()):
            t = self.moves[i].transition
            o = self.operations.operation_of[t]
            lost = self.moves[i].jump + self.net.durations[t] - self.operations.shortest[o]
            self.move_ranks.push_back(pair[double, int32_t](lost + 1.0 / (2 + self.operations.urgency[o]), i))
        sort(self.move_ranks.begin(), self.move_ranks.end())
        self.next_moves.clear()
        for i in range(self.branching):
            self.next_moves.push_back(self.moves[self.move_ranks[i].second])
        self.moves.swap(self.next_moves)
        return 0

    cdef inline bint beyond_limit(self, int64_t f) noexcept nogil:
        if LONGEST < f < NEVER:
            self.too_long = True
        return f >= self.limit or f > LONGEST

    cdef int enter(self, int64_t g, int64_t f, Step step) except -1 nogil:
        """Make `successor` a candidate for the next layer."""
        cdef int64_t idle = NEVER, end = g + self.successor.remaining()
        cdef Entry* entry
        cdef Move move
        self.work += 120 + 14 * self.successor.groups.size()
        if self.beyond_limit(end):
            return 0
        if self.net.is_goal(self.successor):  # going on from a goal cannot end sooner
            self.limit, self.last_step, self.found = end, step, True
            return 0
        if self.skips_idle_time:
            # Nothing can start before the least jump, so the clock may move there now.
            self.net.enabled(self.successor, self.next_moves)
            self.work += 10 * self.next_moves.size()
            for move in self.next_moves:
                idle = min(idle, <int64_t>move.jump)
            if idle == NEVER:
                return 0
            if idle:
                self.waited.wait(self.successor, idle)
                self.successor.groups.swap(self.waited.groups)
                self.successor.pending = self.waited.pending
                g += idle
        cdef Handle handle = self.frontier.add(self.successor, g)
        if handle:
            entry = entry_at(self.frontier, handle)
            entry.f, entry.parent, entry.transition = max(f, end), step.parent, step.transition
            if self.successors.size() == self.most_successors:
                self.ledger.claim(LIST_BYTES)
                self.most_successors += 1
            self.successors.push_back(handle)
        return 0

    cdef int rate(self, Handle handle) except -1 nogil:
        """Raise a candidate's f by each bound in turn, and rank it unless one rules it out."""
        cdef Entry* entry = entry_at(self.frontier, handle)
        cdef int64_t g = entry.g, f = entry.f, firings_left = 0
        cdef int64_t known = entry.end  # what the bounds give for this state, leaving its parent's f out
        cdef double mean = 0
        cdef bint pooled = self.pool is not None and self.pool.size > 0
        if entry.dominated:
            return 0
        self.marking.unpack(self.frontier.packed(entry), entry.size)
        if pooled:
            self.work += 20 + self.marking.groups.size() * self.pool.size // 4
            known = max(known, g + self.pool.estimate(self.marking))
            f = max(f, known)
            mean = self.pool.mean
        if self.windows_yield.active and f < self.limit:
            self.work += 10 * self.net.transition_count + self.net.place_count
            known = noted(
                &self.windows_yield, g + self.windows.bound(self.marking, self.limit - 1 - g), known, self.limit
            )
            f = max(f, known)
            mean = (mean + self.windows.mean) / 2 if pooled else self.windows.mean
            firings_left = self.operations.total_need
        if self.heuristic_yield.active and f < self.limit:
            self.work += 200 + 12 * self.net.transition_count
            f = max(f, noted(&self.heuristic_yield, g + self.heuristic.estimate(self.marking), known, self.limit))
        if self.beyond_limit(f):
            return 0
        entry.f = f
        if not pooled and not self.windows_yield.active:
            mean = f - g
        # The mean of the bounds tells apart the many states that share their maximum.
        self.ranked.push_back(Ranked(f + g + mean + TIE * (f - g + firings_left), handle))
        return 0

    cdef int select(self) except -1 nogil:
        """Make the best candidates the current layer."""
        cdef size_t i, width = self.width if self.depth_left > 0 else 0
        self.work += 4 * self.frontier.comparisons + 200
        self.frontier.comparisons = 0
        if self.ranked.size() > width:
            self.too_deep = not width
            nth_element(self.ranked.begin(), self.ranked.begin() + width, self.ranked.end())
            for i in range(width, self.ranked.size()):
                self.floor = min(self.floor, <int64_t>entry_at(self.frontier, self.ranked[i].second).f)
            self.ranked.resize(width)
        if self.ranked.size() <= LONGEST_SORT:
            sort(self.ranked.begin(), self.ranked.end())
        self.depth_left -= 1
        self.layer.clear()
        self.layer_states.clear()
        cdef int64_t least = NEVER
        for i in range(self.ranked.size()):
            least = min(least, self.keep(entry_at(self.frontier, self.ranked[i].second)))
            if i % 1024 == 1023 and self.control.poll():
                return 0
        self.layer_floor, self.finished = least, self.layer.empty()
        self.begin_layer()
        return 0

    cdef int64_t keep(self, Entry* entry) except -1 nogil:
        """Return its f."""
        if self.steps.size() == self.most_steps:
            # A step is known by 32 bits, so there can be no more of them than that.
            self.ledger.claim(sizeof(Step) + 1 if self.most_steps < 0xFFFFFFFFU else self.ledger.limit)
            self.most_steps += 1
        cdef Handle handle = self.layer_states.allocate(sizeof(Kept) + entry.size)
        cdef Kept* kept = <Kept*>record(self.layer_states, handle)
        kept[0] = Kept(self.steps.size(), entry.g, entry.f, entry.size)
        memcpy(kept + 1, self.frontier.packed(entry), entry.size)
        self.steps.push_back(Step(entry.parent, entry.transition))
        self.layer.push_back(handle)
        return entry.f
