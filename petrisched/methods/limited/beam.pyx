"""One pass of a beam over zones: layer by layer in the number of firings, keeping the most promising.

A free move stays within its layer, so that the zones that compete have all done as much real work.

A zone that is dropped for its bound or for lack of width leaves that bound in `floor`, and a dominated one
leaves a rival that is as good. So no better schedule lies below both `floor` and the bounds of the layer.
"""

from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t
from libcpp.algorithm cimport nth_element, sort
from libcpp.pair cimport pair
from libcpp.vector cimport vector

from petrisched.engine.firing cimport NEVER, Group
from petrisched.engine.store cimport Handle
from petrisched.engine.zones cimport Option
from petrisched.methods.limited.dominance cimport Entry, ZoneTable
from petrisched.methods.limited.zone_search cimport Step, ZoneSearch

cdef enum:
    LIST_BYTES = 64  # what a successor costs in the lists below, with room for them to double
    LONGEST_SORT = 1 << 20  # a longer one would overrun a time limit
    LARGEST_CROWD = 255
    FREE_MOVES_FOR_EACH = 64  # zones that they may add to a layer, for each that it may hold


cdef struct Kept:
    Handle handle
    size_t step


cdef struct Ranked:
    double rank
    Handle handle
    uint32_t crowd  # the tokens in places that have a limited stay or guard a firing


cdef inline bint ranks_before(const Ranked& a, const Ranked& b) noexcept nogil:
    return a.rank < b.rank if a.rank != b.rank else a.handle < b.handle


cdef class Beam(ZoneSearch):
    cdef ZoneTable layer_table  # holds the layer; it is `table` itself if a zone can come back later
    cdef vector[Kept] layer
    cdef vector[Handle] successors
    cdef vector[Ranked] ranked
    cdef vector[pair[double, size_t]] option_ranks
    cdef vector[Option] chosen
    cdef vector[uint8_t] is_free  # by transition
    cdef size_t done, rated, most_listed  # how far the layer is expanded, and its successors are rated
    cdef int64_t width, branching, depth_left, layer_floor
    cdef readonly bint finished, too_deep

    def __init__(self, bound, incumbent, ledger, without, bint terminates, free_moves):
        cdef int32_t t
        ZoneSearch.__init__(self, bound, incumbent, ledger, without)
        self.layer_table = ZoneTable(self.zones, ledger) if terminates else self.table
        self.finished = True
        self.is_free.resize(self.zones.net.transition_count)
        for t in free_moves if not terminates else ():
            self.is_free[t] = True

    def begin(self, int64_t aim, int64_t width, int64_t branching, int64_t depth):
        """Start a pass that looks for values below `aim`."""
        self.aim, self.width, self.branching, self.depth_left = aim, width, branching, depth
        self.floor, self.layer_floor = NEVER, 0
        self.finished = self.too_deep = False
        self.table.clear()
        self.steps.clear()
        self.layer.clear()
        self.successors.clear()
        self.ranked.clear()
        self.done = self.rated = 0
        self.zones.begin(self.successor)
        self.add_successor(Step(0, Option(-1, 0, 0)), 0)

    def advance(self, int64_t work):
        """Do about that much work, unless the pass or the run ends first."""
        work += self.work
        while not self.finished and self.work < work and not self.incumbent.over():
            with nogil:
                self.work_on_layer(work)
            if self.done == self.layer.size() and self.rated == self.successors.size():
                self.select()

    @property
    def lower_bound(self):
        """No better schedule has a lower value. NEVER - 1 if all are too large, and NEVER if there is none."""
        return min(self.floor, self.layer_floor)

    cdef int work_on_layer(self, int64_t until) except -1 nogil:
        while self.work < until and not self.incumbent.over():
            if self.done < self.layer.size():
                self.done += self.expand(self.layer[self.done])
            elif self.rated < self.successors.size():
                self.rate(self.successors[self.rated])
                self.rated += 1
            else:
                break
        return 0

    cdef int expand(self, Kept kept) except -1 nogil:
        """Return False if the run ended first."""
        cdef int64_t orders, f = self.layer_table.at(kept.handle).f
        cdef Option option
        if self.layer_table.at(kept.handle).dropped or self.gives_up(f):
            return True
        self.layer_table.read(kept.handle, self.zone)
        self.find_options(self.zone)
        if <int64_t>self.options.size() > self.branching:
            self.floor = min(self.floor, f)
            self.keep_soonest_options()
        for option in self.options:
            orders = 1
            while option.order < orders:
                if self.incumbent.over():
                    return False
                orders = self.zones.fire(self.zone, option, 0, self.successor)
                self.add_successor(Step(kept.step, option), f)
                option.order += 1
        return True

    cdef int keep_soonest_options(self) except -1 nogil:
        cdef int32_t o, t
        cdef int64_t lost
        cdef size_t i
        self.option_ranks.clear()
        for i in range(self.options.size()):
            t = self.options[i].transition
            o = self.bound.operations.operation_of[t]
            lost = self.zones.moves[i].jump + self.zones.net.durations[t] - self.bound.operations.shortest[o]
            self.option_ranks.push_back(pair[double, size_t](lost + 1.0 / (2 + self.bound.operations.urgency[o]), i))
        sort(self.option_ranks.begin(), self.option_ranks.end())
        self.chosen.clear()
        for i in range(<size_t>self.branching):
            self.chosen.push_back(self.options[self.option_ranks[i].second])
        self.options.swap(self.chosen)
        return 0

    cdef int add_successor(self, Step step, int64_t f) except -1 nogil:
        cdef Handle handle = self.enter(step)
        if not handle:
            return 0
        self.table.at(handle).f = f
        if self.successors.size() + self.layer.size() >= self.most_listed:
            self.ledger.claim(LIST_BYTES)
            self.most_listed += 1
        if self.layer.size() and self.is_free[step.option.transition]:
            if <int64_t>self.layer.size() < FREE_MOVES_FOR_EACH * self.width:
                self.layer.push_back(Kept(handle, self.keep(handle)))
                return 0
        self.successors.push_back(handle)
        return 0

    cdef int rate(self, Handle handle) except -1 nogil:
        cdef Entry* entry = self.table.at(handle)
        cdef int64_t crowd = 0
        cdef Group group
        if entry.dropped:
            return 0
        self.table.read(handle, self.zone)
        entry.f = max(entry.f, self.estimate(self.zone))
        if self.gives_up(entry.f):
            return 0
        for group in self.zone.counts.groups:
            if self.zones.is_stay(group.place) or self.zones.net.is_guarded[group.place]:
                crowd += group.count
        self.ranked.push_back(Ranked(self.bound.rank, handle, min(crowd, <int64_t>LARGEST_CROWD)))
        return 0

    cdef int mix_crowds(self) except -1 nogil:
        """Rank the best zones of each crowd, from the smallest, in turns with the best of all.

        A bound favours zones with many parts under way, and does not see that those may all be doomed.
        """
        cdef vector[size_t] turn = vector[size_t](LARGEST_CROWD + 1)
        cdef size_t i, crowds = 0
        sort(self.ranked.begin(), self.ranked.end(), ranks_before)
        for i in range(self.ranked.size()):
            turn[self.ranked[i].crowd] = 1
        for i in range(turn.size()):
            turn[i], crowds = crowds, crowds + turn[i]
        for i in range(self.ranked.size()):
            self.ranked[i].rank = min(i + 0.5, <double>turn[self.ranked[i].crowd])
            turn[self.ranked[i].crowd] += crowds
        return 0

    cdef int select(self) except -1:
        """Make the best successors the layer."""
        cdef size_t i, width = self.width if self.depth_left > 0 else 0
        cdef int64_t least = NEVER
        with nogil:
            if self.ranked.size() > width:
                self.too_deep = not width
                if self.ranked.size() <= LONGEST_SORT:
                    self.mix_crowds()
                nth_element(self.ranked.begin(), self.ranked.begin() + width, self.ranked.end(), ranks_before)
                for i in range(width, self.ranked.size()):
                    self.floor = min(self.floor, self.table.at(self.ranked[i].handle).f)
                    self.table.at(self.ranked[i].handle).dropped = True
                self.ranked.resize(width)
            if self.ranked.size() <= LONGEST_SORT:
                sort(self.ranked.begin(), self.ranked.end(), ranks_before)
            self.layer.clear()
            for i in range(self.ranked.size()):
                least = min(least, self.table.at(self.ranked[i].handle).f)
                self.layer.push_back(Kept(self.ranked[i].handle, self.keep(self.ranked[i].handle)))
        self.work += 300 + 50 * self.successors.size()
        self.layer_floor, self.finished = least, self.layer.empty()
        self.depth_left -= 1
        self.successors.clear()
        self.ranked.clear()
        self.done = self.rated = 0
        if self.table is not self.layer_table:
            self.table, self.layer_table = self.layer_table, self.table
            self.table.clear()
        return 0
