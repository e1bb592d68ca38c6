"""An order literal for each incompatible pair of activities.

The timetable keeps such a pair apart too. But a nogood about their order holds wherever the two lie in time.
"""

cimport cython
from libc.stdint cimport int64_t
from libcpp.vector cimport vector

from petrisched.learning.propagator cimport Propagator, Scope, time_of
from petrisched.learning.propagators.precedences cimport Precedences
from petrisched.learning.trail cimport Literal, Order, Time, Trail, always, earliest, latest, negation

from petrisched.structure.incompatible import incompatible_pairs


cdef struct Activity:
    Time start
    Time end
    int length  # the least


cdef struct Pair:
    int first
    int second


@cython.final
cdef class Disjunctions(Propagator):
    cdef Precedences precedences
    cdef vector[Activity] activities
    cdef vector[Pair] pairs

    @staticmethod
    def suits(model):
        return bool(model.activities)

    def __init__(self, model, Trail trail, dict earlier):
        Propagator.__init__(self, model, trail, earlier)
        self.precedences = earlier[Precedences]
        for activity in model.activities:
            self.activities.push_back(Activity(time_of(activity.start), time_of(activity.end), activity.length))
        for first, second in incompatible_pairs(model):
            self.pairs.push_back(Pair(first, second))

    cdef int post(self, Scope scope) except -1 nogil:
        cdef Pair pair
        if scope.is_partial or self.pairs.size() > <size_t>scope.most_pairs:
            return True
        for pair in self.pairs:
            if not self.add_pair(pair):
                return False
        return True

    cdef int add_pair(self, Pair pair) except -1 nogil:
        cdef int* bound = self.trail.bound.data()
        cdef Activity* one = &self.activities[pair.first]
        cdef Activity* other = &self.activities[pair.second]
        cdef int shift = one.start.offset - other.start.offset
        cdef Order order
        if (
            latest(bound, one.end) <= earliest(bound, other.start)
            or latest(bound, other.end) <= earliest(bound, one.start)
        ):
            return True
        order.first, order.second = one.start.side, other.start.side
        order.ahead = min(<int64_t>one.length + shift, 1 << 30)
        order.behind = min(<int64_t>other.length - shift, 1 << 30)
        order.first_present = order.second_present = always()
        order.propagator, order.key[0], order.key[1], order.key[2] = self.index, pair.first, pair.second, 0
        cdef Literal leads = Literal(self.trail.new_boolean(order), 1)
        return (
            self.precedences.add(one.end, other.start, 0, leads, False)
            and self.precedences.add(other.end, one.start, 0, negation(leads), False)
        )
