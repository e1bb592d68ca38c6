"""One pass of a beam over zones: layer by layer in the number of firings, keeping the most promising.

A zone that is dropped for its bound or for lack of width leaves that bound in `floor`, and a dominated one
leaves a rival that is as good. So no better schedule lies below both `floor` and the bounds of the layer.
"""

from libc.stdint cimport int32_t, int64_t
from libcpp.algorithm cimport nth_element, sort
from libcpp.pair cimport pair
from libcpp.vector cimport vector

from petrisched.engine.firing cimport NEVER
from petrisched.engine.store cimport Handle
from petrisched.engine.zones cimport Option
from petrisched.methods.limited.dominance cimport Entry, ZoneTable
from petrisched.methods.limited.zone_search cimport Step, ZoneSearch

cdef enum:
    LIST_BYTES = 64  # what a successor costs in the lists below, with room for them to double
    LONGEST_SORT = 1 << 20  # a longer one would overrun a time limit


cdef struct Kept:
    Handle handle
    size_t step


ctypedef pair[double, Handle] Ranked


cdef class Beam(ZoneSearch):
    cdef ZoneTable layer_table  # holds the layer; it is `table` itself if a zone can come back later
    cdef vector[Kept] layer
    cdef vector[Handle] successors
    cdef vector[Ranked] ranked
    cdef vector[pair[double, size_t]] option_ranks
    cdef vector[Option] chosen
    cdef size_t done, rated, most_successors  # how far the layer is expanded, and its successors are rated
    cdef int64_t width, branching, depth_left, layer_floor
    cdef readonly bint finished, too_deep

    def __init__(self, bound, incumbent, ledger, bint terminates):
        ZoneSearch.__init__(self, bound, incumbent, ledger)
        self.layer_table = ZoneTable(self.zones, ledger) if terminates else self.table
        self.finished = True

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
        if self.gives_up(f):
            return True
        self.expanded += 1
        self.layer_table.read(kept.handle, self.zone)
        self.zones.enabled(self.zone, self.options)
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
        if handle:
            self.table.at(handle).f = f
            if self.successors.size() == self.most_successors:
                self.ledger.claim(LIST_BYTES)
                self.most_successors += 1
            self.successors.push_back(handle)
        return 0

    cdef int rate(self, Handle handle) except -1 nogil:
        cdef Entry* entry = self.table.at(handle)
        if entry.dominated:
            return 0
        self.table.read(handle, self.zone)
        entry.f = max(entry.f, self.estimate(self.zone))
        if not self.gives_up(entry.f):
            self.ranked.push_back(Ranked(self.bound.rank, handle))
        return 0

    cdef int select(self) except -1:
        """Make the best successors the layer."""
        cdef size_t i, width = self.width if self.depth_left > 0 else 0
        cdef int64_t least = NEVER
        with nogil:
            if self.ranked.size() > width:
                self.too_deep = not width
                nth_element(self.ranked.begin(), self.ranked.begin() + width, self.ranked.end())
                for i in range(width, self.ranked.size()):
                    self.floor = min(self.floor, self.table.at(self.ranked[i].second).f)
                self.ranked.resize(width)
            if self.ranked.size() <= LONGEST_SORT:
                sort(self.ranked.begin(), self.ranked.end())
            self.layer.clear()
            for i in range(self.ranked.size()):
                least = min(least, self.table.at(self.ranked[i].second).f)
                self.layer.push_back(Kept(self.ranked[i].second, self.keep(self.ranked[i].second)))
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
