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

from petrisched.runtime.control cimport Control
from petrisched.engine.firing cimport LONGEST, NEVER, CompiledNet, Marking, Move
from petrisched.engine.states cimport State
from petrisched.engine.store cimport Arena, Handle, Ledger, record
from petrisched.general.dominance cimport Entry, Frontier, entry_at
from petrisched.general.gaps cimport GapRule
from petrisched.general.surplus cimport SurplusRule
from petrisched.heuristics.base cimport Heuristic
from petrisched.heuristics.operations cimport Operations
from petrisched.heuristics.potentials cimport Pool
from petrisched.heuristics.windows cimport Windows

cdef enum:
    # What a successor costs in the lists below, with room for them to double.
    LIST_BYTES = 64
    # Expanding the best states first saves a little, but a longer sort would overrun a time limit.
    LONGEST_SORT = 1 << 20
cdef double TIE = 1e-4


cdef struct Step:  # how a kept state was reached
    uint32_t parent
    int32_t transition


cdef struct Kept:  # a state of the current layer; the packed state follows
    uint32_t step, g, f, size


ctypedef pair[double, Handle] Ranked


cdef class Beam:
    """Each of `heuristic`, `pool`, `windows` and the two rules may be None."""

    cdef CompiledNet net
    cdef Operations operations
    cdef Control control
    cdef Ledger ledger
    cdef Frontier frontier
    cdef GapRule gap_rule
    cdef SurplusRule surplus_rule
    cdef Windows windows
    cdef Heuristic heuristic
    cdef public Pool pool
    cdef bint skips_idle_time, forgets_layers

    cdef Arena layer_states
    cdef vector[Handle] layer, successors
    cdef vector[Ranked] ranked
    cdef deque[Step] steps
    cdef size_t most_successors, most_steps
    cdef Marking marking, successor, waited
    cdef vector[Move] moves, next_moves
    cdef vector[pair[double, int32_t]] move_ranks

    cdef int64_t width, branching, depth_left, floor, layer_floor
    cdef Step last_step  # of the best schedule
    cdef bint found
    cdef public int64_t limit  # only schedules shorter than this are of interest
    cdef readonly int64_t work  # a count that grows about as the time spent does
    cdef readonly bint too_long, too_deep

    def __init__(
        self, Operations operations not None, Frontier frontier not None, Ledger ledger not None,
        Control control not None, *, Heuristic heuristic, Windows windows, GapRule gap_rule,
        SurplusRule surplus_rule, bint skips_idle_time, bint terminates,
    ):
        self.net, self.operations, self.frontier = operations.net, operations, frontier
        self.ledger, self.control = ledger, control
        self.heuristic, self.windows = heuristic, windows
        self.gap_rule, self.surplus_rule = gap_rule, surplus_rule
        self.skips_idle_time = skips_idle_time
        self.forgets_layers = terminates  # with cycles, a state can come back in a later layer
        self.layer_states = Arena(ledger)
        self.marking, self.successor, self.waited = Marking(), Marking(), Marking()

    def begin(self, State start not None, int64_t limit, int64_t width, int64_t branching, int64_t depth):
        """Start a pass from a state that is not a goal."""
        self.limit, self.width, self.branching, self.depth_left = limit, width, branching, depth
        self.floor, self.layer_floor = NEVER, 0
        self.found = self.too_deep = self.too_long = False
        self.frontier.clear()
        self.steps.clear()
        self.layer.clear()
        self.successors.clear()
        self.successor.wait(start.timed, 0)
        self.enter(0, 0, Step(0, -1))
        self.select()

    def advance(self, int64_t work):
        """Do whole layers until about that much work is done, or the pass ends, or the run must."""
        work += self.work
        with nogil:
            while not self.layer.empty() and self.work < work:
                if self.expand_layer() or self.select():
                    break

    @property
    def finished(self):
        return self.layer.empty()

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

    cdef int expand_layer(self) except -1 nogil:
        """Return whether the run must end, as `select` does."""
        cdef Handle handle
        cdef Kept* kept
        cdef Move move
        if self.forgets_layers:
            self.frontier.clear()
        self.successors.clear()
        for handle in self.layer:
            kept = <Kept*>record(self.layer_states, handle)
            if kept.f >= self.limit:
                continue
            self.control.expanded += 1
            self.marking.unpack(<uint8_t*>(kept + 1), kept.size)
            self.net.enabled(self.marking, self.moves)
            if self.surplus_rule is not None:
                self.surplus_rule.prune(self.marking, self.moves)
            if self.gap_rule is not None:
                self.gap_rule.prune(self.marking, self.moves)
            if <int64_t>self.moves.size() > self.branching:
                self.floor = min(self.floor, <int64_t>kept.f)
                self.keep_soonest_moves()
            for move in self.moves:
                if self.control.poll():
                    return True
                self.net.fire(self.marking, move, self.successor)
                self.enter(<int64_t>kept.g + move.jump, kept.f, Step(kept.step, move.transition))
        return False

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
        self.work += 40 + 4 * self.successor.groups.size()
        if self.beyond_limit(end):
            return 0
        if self.net.is_goal(self.successor):  # going on from a goal cannot end sooner
            self.limit, self.last_step, self.found = end, step, True
            return 0
        if self.skips_idle_time:
            # Nothing can start before the least jump, so the clock may move there now.
            self.net.enabled(self.successor, self.next_moves)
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
        cdef double mean = 0
        cdef bint pooled = self.pool is not None and self.pool.size > 0
        self.marking.unpack(self.frontier.packed(entry), entry.size)
        if pooled:
            self.work += 20 + self.marking.groups.size() * self.pool.size // 4
            f = max(f, g + self.pool.estimate(self.marking))
            mean = self.pool.mean
        if self.windows is not None and f < self.limit:
            self.work += 10 * self.net.transition_count + self.net.place_count
            f = max(f, g + self.windows.bound(self.marking, self.limit - 1 - g))
            mean = (mean + self.windows.mean) / 2 if pooled else self.windows.mean
            firings_left = self.operations.total_need
        if self.heuristic is not None and f < self.limit:
            self.work += 200 + self.net.transition_count
            f = max(f, g + self.heuristic.estimate(self.marking))
        if self.beyond_limit(f):
            return 0
        entry.f = f
        if not pooled and self.windows is None:
            mean = f - g
        # The mean of the bounds tells apart the many states that share their maximum.
        self.ranked.push_back(Ranked(f + g + mean + TIE * (f - g + firings_left), handle))
        return 0

    cdef int select(self) except -1 nogil:
        """Make the best candidates the current layer."""
        cdef Handle handle
        cdef size_t i, width = self.width if self.depth_left > 0 else 0
        self.ranked.clear()
        for handle in self.successors:
            if not entry_at(self.frontier, handle).dominated:
                self.rate(handle)
                if self.control.poll():
                    return True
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
                return True
        self.layer_floor = least
        return False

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
