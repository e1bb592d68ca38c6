"""Unary resources: an order literal for each pair of intervals, which switches on a precedence.

Two intervals that are sure to be present share one Boolean. Otherwise each order has its own, which implies
that both are present. Where there would be too many pairs, as on long lots, a pair gets its literals only
when the lower bounds make it overlap.
"""

cimport cython
from cython.operator cimport dereference
from libcpp.algorithm cimport sort

from petrisched.learning.propagator cimport Scope, literal_of, time_of
from petrisched.learning.propagators.clauses cimport require_either
from petrisched.learning.trail cimport (
    Order, Trail, always, assume, earliest, fails, holds, latest, negation, never
)

from petrisched.structure.tasks import IMPOSSIBLE


@cython.final
cdef class Unary(Propagator):
    @staticmethod
    def suits(model):
        return bool(model.unaries)

    def __init__(self, model, Trail trail, dict earlier):
        Propagator.__init__(self, model, trail, earlier)
        self.precedences, self.clauses = earlier[Precedences], earlier[Clauses]
        cdef int first, lot = 0, longest
        for unary in model.unaries:
            first, rows, least = self.intervals.size(), {}, unary.setups.least
            for interval in unary.intervals:
                has_choice = len(interval.needs) > 1
                needs = tuple([(need.state, need.length * has_choice) for need in interval.needs])
                if needs not in rows:
                    rows[needs] = self.gaps.size()
                    for row in least:
                        self.gaps.push_back(min([row[state] for state, _ in needs]))
                        self.spans.push_back(min(IMPOSSIBLE, min([row[state] + length for state, length in needs])))
                lot = lot if interval.follows else self.intervals.size()
                self.intervals.push_back(Interval(
                    time_of(interval.start), time_of(interval.end), literal_of(interval.present), interval.length,
                    interval.task, interval.leaves, rows[needs], lot, interval.instant, has_choice, -1
                ))
            longest = max([max(row[:len(least)]) for row in least])
            has_lots = any([interval.follows for interval in unary.intervals])
            self.resources.push_back(
                Resource(first, self.intervals.size(), longest, unary.needs_succession, has_lots, False)
            )

    cdef int load(self, Scope scope) except -1 nogil:
        cdef size_t k
        self.orders.clear()
        for k in range(self.intervals.size()):
            self.intervals[k].position = -1
        for k in range(self.resources.size() if scope.is_partial else 0):
            if not keep_order(self, &self.resources[k], scope):
                return False
        return True

    cdef int post(self, Scope scope) except -1 nogil:
        cdef Resource* resource
        cdef size_t k
        cdef int a, b
        cdef int64_t free, roaming, pairs, share
        cdef int* bound
        for k in range(self.resources.size()):
            resource, bound, free, roaming = &self.resources[k], self.trail.bound.data(), 0, 0
            self.open.clear()
            for a in range(resource.first, resource.end):
                if not fails(bound, self.intervals[a].present):
                    self.open.push_back(a)
                    free += not is_fixed(&self.intervals[a])
                    roaming += self.intervals[a].position < 0
            # Each resource may have its share of the pairs. Confined intervals pair only with each other.
            pairs = free * (free - 1) // 2 + roaming * (<int64_t>self.open.size() - free)
            share = <int64_t>scope.most_pairs * (resource.end - resource.first) // (self.intervals.size() + 1)
            resource.is_lazy = pairs > share and not resource.needs_all_orders
            if resource.is_lazy:
                continue
            for a in self.open:
                if is_fixed(&self.intervals[a]):
                    continue
                self.trail.effort += 3 * self.open.size()
                for b in self.open:
                    if (b < a or is_fixed(&self.intervals[b])) and is_open(self, a, b):
                        if not add_pair(self, resource, min(a, b), max(a, b)):
                            return False
            if resource.has_lots and not link_lots(self, resource):
                return False
        return True

    cdef Literal before(self, int a, int b) noexcept nogil:
        cdef Interval* one = &self.intervals[a]
        cdef Interval* other = &self.intervals[b]
        if one.lot == other.lot:
            return always() if a < b else never()
        if not is_open(self, a, b):
            return always() if one.position < other.position else never()
        found = self.orders.find(key_of(a, b))
        return Literal(-1, 0) if found == self.orders.end() else dereference(found).second

    cdef int check(self, bint* broken) except -1 nogil:
        cdef size_t k
        for k in range(self.resources.size()):
            if self.resources[k].is_lazy and not order_first_overlap(self, &self.resources[k], broken):
                return False
        return True


cdef inline int64_t key_of(int a, int b) noexcept nogil:
    return <int64_t>a << 32 | b


cdef inline bint is_fixed(Interval* interval) noexcept nogil:
    return interval.position > 0 and interval.position & 1


cdef inline bint is_open(Unary self, int a, int b) noexcept nogil:
    """Whether neither their lot nor the neighbourhood has settled the order of two different intervals."""
    cdef Interval* one = &self.intervals[a]
    cdef Interval* other = &self.intervals[b]
    return one.lot != other.lot and (one.position == other.position or one.position < 0 or other.position < 0)


cdef inline int gap_of(Unary self, Interval* first, Interval* second) noexcept nogil:
    return self.gaps[second.setups + first.leaves]


cdef bint comes_first(const Entry& one, const Entry& other) noexcept nogil:
    return one.key < other.key or (one.key == other.key and one.tie < other.tie)


cdef int precede(Unary self, Interval* first, Interval* second, Literal when) except -1 nogil:
    if not self.precedences.add(first.end, second.start, gap_of(self, first, second), when, first.instant):
        return False
    return not second.has_choice or self.precedences.add(
        first.end, second.end, self.spans[second.setups + first.leaves], when, False
    )


cdef int keep_order(Unary self, Resource* resource, Scope scope) except -1 nogil:
    """Chain the intervals that are not free in the guide's order, and put the confined ones between them."""
    cdef int* guide = scope.guide.bounds.data()
    cdef Interval* interval
    cdef Interval* last = NULL
    cdef Interval* other
    cdef int a, position = 0
    cdef size_t k, since = 0, j
    self.line.clear()
    for a in range(resource.first, resource.end):
        interval = &self.intervals[a]
        if scope.is_confined[interval.task] or (not scope.is_free[interval.task] and holds(guide, interval.present)):
            self.line.push_back(Entry(earliest(guide, interval.start), scope.guide.ranks[interval.start.side >> 1], a))
    sort(self.line.begin(), self.line.end(), comes_first)
    self.trail.effort += 40 * self.line.size()
    for k in range(self.line.size()):
        interval = &self.intervals[self.line[k].interval]
        if scope.is_free[interval.task]:
            interval.position = position
            if last != NULL:
                precede(self, last, interval, interval.present)
            continue
        if not assume(self.trail, interval.present):
            return False
        if last != NULL:
            precede(self, last, interval, always())
        for j in range(since, k):
            other = &self.intervals[self.line[j].interval]
            precede(self, other, interval, other.present)
        interval.position, last, since = position + 1, interval, k + 1
        position += 2
    return True


cdef inline bint is_sure(Unary self, int* root, Interval* first, Interval* second) noexcept nogil:
    cdef int64_t free = <int64_t>latest(root, first.end) + gap_of(self, first, second) + first.instant
    return free <= earliest(root, second.start)


cdef inline bint can_lead(Unary self, int* root, Interval* first, Interval* second) noexcept nogil:
    return <int64_t>earliest(root, first.end) + gap_of(self, first, second) <= latest(root, second.start)


cdef int new_order(Unary self, int a, int b) except -1 nogil:
    cdef Interval* one = &self.intervals[a]
    cdef Interval* other = &self.intervals[b]
    cdef int shift = one.start.offset - other.start.offset
    cdef Order order
    order.first, order.second = one.start.side, other.start.side
    order.ahead = min(<int64_t>one.length + gap_of(self, one, other) + shift, 1 << 30)
    order.behind = min(<int64_t>other.length + gap_of(self, other, one) - shift, 1 << 30)
    order.first_present, order.second_present = one.present, other.present
    order.propagator, order.key[0], order.key[1], order.key[2] = self.index, a, b, 0
    return self.trail.new_boolean(order)


cdef int add_pair(Unary self, Resource* resource, int a, int b) except -1 nogil:
    cdef int* root = self.trail.bound.data() if self.trail.level_begins.empty() else self.trail.root.data()
    cdef Interval* one = &self.intervals[a]
    cdef Interval* other = &self.intervals[b]
    cdef bint both = holds(root, one.present) and holds(root, other.present)
    cdef bint forward = can_lead(self, root, one, other), backward = can_lead(self, root, other, one)
    cdef bint sure_forward = is_sure(self, root, one, other), sure_backward = is_sure(self, root, other, one)
    cdef bint settled = sure_forward or sure_backward
    cdef Literal ab = always() if sure_forward else never(), ba = negation(ab)
    cdef Literal clause[4]
    self.trail.effort += 40
    if both and not settled:
        # A precedence with no literal would not be propagated again after a backjump.
        if forward and backward or not self.trail.level_begins.empty():
            ab = Literal(new_order(self, a, b), 1)
        else:
            ab = always() if forward else never()
        ba = negation(ab)
    elif not settled:
        ab = Literal(new_order(self, a, b), 1) if forward else never()
        ba = Literal(new_order(self, b, a), 1) if backward else never()
    if resource.is_lazy or resource.has_lots or resource.needs_all_orders:
        self.orders[key_of(a, b)], self.orders[key_of(b, a)] = ab, ba
        self.trail.effort += 120
    if settled:
        return True
    if not both:
        clause[0], clause[1], clause[2], clause[3] = negation(one.present), negation(other.present), ab, ba
        if not (
            self.clauses.require(clause, 4)
            and require_either(self.clauses, negation(ab), one.present)
            and require_either(self.clauses, negation(ab), other.present)
            and require_either(self.clauses, negation(ba), one.present)
            and require_either(self.clauses, negation(ba), other.present)
            and require_either(self.clauses, negation(ab), negation(ba))
        ):
            return False
    return precede(self, one, other, ab) and precede(self, other, one, ba)


cdef int link_lots(Unary self, Resource* resource) except -1 nogil:
    """What comes before one part of a lot comes before the next part too, and likewise backwards."""
    cdef int a, b
    cdef Literal sooner, later
    for a in self.open:
        if self.intervals[a].lot == a or not holds(self.trail.bound.data(), self.intervals[a].present):
            continue
        if is_fixed(&self.intervals[a]) and is_fixed(&self.intervals[a - 1]):
            continue
        for b in self.open:
            if holds(self.trail.bound.data(), self.intervals[b].present) and b != a and b != a - 1:
                sooner, later = self.before(b, a - 1), self.before(b, a)
                self.trail.effort += 40
                if min(sooner.side, later.side) >= 0 and not require_either(self.clauses, negation(sooner), later):
                    return False
    return True


cdef int order_first_overlap(Unary self, Resource* resource, bint* broken) except -1 nogil:
    """Find the first interval that the lower bounds leave in the way of others, and give those pairs literals."""
    cdef int* bound = self.trail.bound.data()
    cdef Interval* one
    cdef Interval* other
    cdef int a, b
    cdef int64_t end
    cdef size_t k, j
    cdef bint found = False
    self.line.clear()
    for a in range(resource.first, resource.end):
        one = &self.intervals[a]
        if holds(bound, one.present):
            self.line.push_back(Entry(earliest(bound, one.start), latest(bound, one.start), a))
    sort(self.line.begin(), self.line.end(), comes_first)
    self.trail.effort += 40 * self.line.size()
    for k in range(self.line.size()):
        a = self.line[k].interval
        one = &self.intervals[a]
        end = <int64_t>earliest(self.trail.bound.data(), one.end) + one.instant
        for j in range(k + 1, self.line.size()):
            if self.line[j].key >= end + resource.longest_setup:
                break
            b = self.line[j].interval
            other = &self.intervals[b]
            self.trail.effort += 10
            if self.line[j].key < end + gap_of(self, one, other) and self.before(a, b).side < 0:
                found = broken[0] = True
                if not add_pair(self, resource, min(a, b), max(a, b)):
                    return False
        if found:
            break
    return True
