"""The order of the firings within each instant, which a solution must give beside its times.

When all is decided, the times are played through, each firing as soon as it has its tokens. If an instant gets
stuck, some firings have together taken more than has arrived. Whichever of them is last needs one of the
givings that are still to come. That is a clause over new order literals, and the search goes on with it.
"""

cimport cython
from cython.operator cimport dereference
from libc.stdint cimport int64_t
from libcpp.algorithm cimport sort
from libcpp.pair cimport pair
from libcpp.unordered_map cimport unordered_map
from libcpp.vector cimport vector

from petrisched.learning.propagator cimport Propagator, Scope
from petrisched.learning.propagators.clauses cimport Clauses, require_either
from petrisched.learning.propagators.precedences cimport Edge, Precedences
from petrisched.learning.propagators.reservoir cimport Event, Reservoirs
from petrisched.learning.trail cimport Literal, Order, Trail, earliest, fails, holds, negation


@cython.final
cdef class FiringOrder(Propagator):
    cdef Precedences precedences
    cdef Clauses clauses
    cdef Reservoirs reservoirs
    cdef vector[vector[int]] events_at  # by variable: those that happen at the firing itself
    cdef vector[int] delayed, times
    cdef vector[pair[int, int]] line, arrivals
    cdef vector[int] waiting, ready, takings, givings
    cdef vector[int64_t] levels
    cdef vector[char] has_happened, is_covered
    cdef unordered_map[int64_t, Literal] orders
    cdef vector[Literal] clause
    cdef int next_rank

    @staticmethod
    def suits(model):
        return model.ordered

    def __init__(self, model, Trail trail, dict earlier):
        Propagator.__init__(self, model, trail, earlier)
        self.precedences, self.clauses = earlier[Precedences], earlier[Clauses]
        self.reservoirs = earlier.get(Reservoirs) or Reservoirs(model, trail, earlier)
        self.times = model.times
        self.events_at.resize(len(model.lower))
        self.waiting.resize(len(model.lower))
        self.levels.resize(self.reservoirs.reservoirs.size())
        cdef Event* event
        cdef size_t k
        for k in range(self.reservoirs.events.size()):
            event = &self.reservoirs.events[k]
            if self.reservoirs.reservoirs[event.reservoir].is_ordered:
                if event.time.offset:
                    self.delayed.push_back(k)
                else:
                    self.events_at[event.time.side >> 1].push_back(k)

    cdef int load(self, Scope scope) except -1 nogil:
        self.orders.clear()
        return True

    cdef int check(self, bint* broken) except -1 nogil:
        cdef int* bound = self.trail.bound.data()
        cdef Event* events = self.reservoirs.events.data()
        cdef size_t first = 0, end, arrived = 0, j
        cdef int k, variable
        self.line.clear()
        self.arrivals.clear()
        for variable in self.times:
            self.line.push_back(pair[int, int](bound[2 * variable], variable))
        for k in self.delayed:
            if holds(bound, events[k].present):
                self.arrivals.push_back(pair[int, int](earliest(bound, events[k].time), k))
        sort(self.line.begin(), self.line.end())
        sort(self.arrivals.begin(), self.arrivals.end())
        self.trail.effort += 60 * (self.line.size() + self.arrivals.size())
        for j in range(self.levels.size()):
            self.levels[j] = self.reservoirs.reservoirs[j].level
        self.has_happened.assign(self.reservoirs.events.size(), False)
        self.next_rank = 0
        while first < self.line.size():
            end = first
            while end < self.line.size() and self.line[end].first == self.line[first].first:
                end += 1
            while arrived < self.arrivals.size() and self.arrivals[arrived].first <= self.line[first].first:
                self.happen(self.arrivals[arrived].second)
                arrived += 1
            self.play_instant(first, end)
            if not self.ready.empty():
                broken[0] = True
                return self.require_giving(self.ready[0])
            first = end
        return True

    cdef inline void happen(self, int k) noexcept nogil:
        self.levels[self.reservoirs.events[k].reservoir] += self.reservoirs.events[k].change
        self.has_happened[k] = True

    cdef int play_instant(self, size_t first, size_t end) except -1 nogil:
        """Rank the variables of one instant. Those that are left in `ready` lack tokens."""
        cdef int* bound = self.trail.bound.data()
        cdef int time = self.line[first].first, variable, k
        cdef size_t j, stuck
        cdef bint progress = True
        cdef Edge edge
        self.ready.clear()
        for j in range(first, end):
            self.waiting[self.line[j].second] = 0
        for j in range(first, end if end > first + 1 else first):
            for edge in self.precedences.ordered[self.line[j].second]:
                self.waiting[edge.target >> 1] += bound[edge.target] == time and holds(bound, edge.when)
        for j in range(first, end):
            if not self.waiting[self.line[j].second]:
                self.ready.push_back(self.line[j].second)
        while progress:
            progress, stuck, j = False, 0, 0
            while j < self.ready.size():
                variable = self.ready[j]
                j += 1
                if self.lacking(variable) >= 0:
                    self.ready[stuck] = variable
                    stuck += 1
                    continue
                progress, self.trail.ranks[variable] = True, self.next_rank
                self.next_rank += 1
                for k in self.events_at[variable]:
                    if holds(bound, self.reservoirs.events[k].present):
                        self.happen(k)
                for edge in self.precedences.ordered[variable]:
                    if bound[edge.target] == time and holds(bound, edge.when):
                        self.waiting[edge.target >> 1] -= 1
                        if not self.waiting[edge.target >> 1]:
                            self.ready.push_back(edge.target >> 1)
            self.ready.resize(stuck)
        return 0

    cdef int lacking(self, int variable) noexcept nogil:
        """A reservoir that has too little for the firing, or -1."""
        cdef Event* events = self.reservoirs.events.data()
        cdef int k, short_of = -1, sign
        for sign in range(1, -2, -2):  # take it all, and put it back
            for k in self.events_at[variable]:
                if events[k].change < 0 and holds(self.trail.bound.data(), events[k].present):
                    self.levels[events[k].reservoir] += sign * events[k].change
                    if self.levels[events[k].reservoir] < 0:
                        short_of = events[k].reservoir
        self.trail.effort += 10
        return short_of

    cdef int require_giving(self, int variable) except -1 nogil:
        cdef int* bound = self.trail.bound.data()
        cdef Event* events = self.reservoirs.events.data()
        cdef int index = self.lacking(variable), k, taking, giving, partner
        cdef Literal order
        for k in self.events_at[variable]:
            self.has_happened[k] = events[k].change < 0 and holds(bound, events[k].present)
        self.takings.clear()
        self.givings.clear()
        self.clause.clear()
        self.is_covered.assign(self.has_happened.size(), False)
        # A taking and the giving that returns it cancel, unless the one has happened and the other not.
        for k in range(self.reservoirs.reservoirs[index].end - 1, self.reservoirs.reservoirs[index].first - 1, -1):
            partner = events[k].partner
            if events[k].change < 0 and self.has_happened[k] and (partner < 0 or not self.has_happened[partner]):
                if not self.is_covered[k]:
                    self.takings.push_back(k)
                    self.clause.push_back(negation(events[k].present))
                if events[k].previous >= 0:
                    self.is_covered[events[k].previous] = True
            elif events[k].change > 0 and not self.has_happened[k] and (partner < 0 or self.has_happened[partner]):
                if events[k].previous < 0 or self.has_happened[events[k].previous]:
                    if not fails(self.trail.root.data(), events[k].present):
                        self.givings.push_back(k)
        for giving in self.givings:
            for taking in self.takings:
                if events[giving].partner != taking and events[giving].time.side != events[taking].time.side:
                    if not self.find_order(giving, taking, &order):
                        return False
                    self.clause.push_back(order)
        return self.clauses.require(self.clause.data(), self.clause.size())

    cdef int find_order(self, int giving, int taking, Literal* into) except -1 nogil:
        """The literal that says that the giving is present, and has arrived when the taking comes."""
        cdef Event* first = &self.reservoirs.events[giving]
        cdef Event* second = &self.reservoirs.events[taking]
        cdef int64_t key = <int64_t>giving << 32 | taking
        cdef Order order
        self.trail.effort += 50
        found = self.orders.find(key)
        if found != self.orders.end():
            into[0] = dereference(found).second
            return True
        order.first, order.second = first.time.side, second.time.side
        order.ahead, order.behind = first.time.offset, (first.time.offset > 0) - first.time.offset
        order.first_present, order.second_present = first.present, second.present
        order.propagator, order.key[0], order.key[1], order.key[2] = self.index, giving, taking, 0
        into[0] = Literal(self.trail.new_boolean(order), 1)
        self.orders[key] = into[0]
        return require_either(self.clauses, negation(into[0]), first.present) and self.precedences.add(
            first.time, second.time, 0, into[0], True
        )
