"""Setups that depend on the very next interval of a machine.

Order literals keep the least gap between any two intervals. Where a task is a shortcut between two states, or
its own duration depends on the state that it finds, that is not enough. So once the orders show that one
interval directly follows another, it must keep the gap of free moves alone, from the state that the other left.
"""

cimport cython
from libcpp.vector cimport vector

from petrisched.learning.propagator cimport Propagator, Scope, conclude, literal_of, premise, time_of
from petrisched.learning.propagators.precedences cimport Precedences
from petrisched.learning.propagators.unary cimport Interval, Unary
from petrisched.learning.trail cimport Literal, Order, Time, Trail, always, fails, holds, negation, never

from petrisched.structure.tasks import IMPOSSIBLE, MAKESPAN, ZERO, Time as ModelTime


# What it takes for an interval to follow another directly while `when` holds.
cdef struct Link:
    Literal when
    int gap  # -1 if it cannot
    Literal kept  # switches on that precedence; made when first needed


# Its intervals are numbered from 0. `size` stands for the machine's start before all, and its goal after all.
cdef struct Machine:
    int first  # in the unary propagator
    int size
    int orders  # where its square of order literals begins
    int pairs  # where its square of `first_link` begins


@cython.final
cdef class Succession(Propagator):
    cdef Unary unary
    cdef Precedences precedences
    cdef vector[Machine] machines
    cdef vector[Literal] orders
    cdef vector[Link] links
    cdef vector[int] first_link, at_place
    cdef Time zero, makespan

    @staticmethod
    def suits(model):
        return any([unary.needs_succession for unary in model.unaries])

    def __init__(self, model, Trail trail, dict earlier):
        Propagator.__init__(self, model, trail, earlier)
        self.unary, self.precedences, self.is_restless = earlier[Unary], earlier[Precedences], True
        self.zero, self.makespan = time_of(ModelTime(ZERO)), time_of(ModelTime(MAKESPAN))
        for k, unary in enumerate(model.unaries):
            if unary.needs_succession:
                self.add_machine(unary, self.unary.resources[k].first)
        self.first_link.push_back(self.links.size())

    def add_machine(self, unary, int first):
        cdef int size = len(unary.intervals)
        self.machines.push_back(Machine(first, size, self.orders.size(), self.first_link.size()))
        self.orders.resize(self.orders.size() + size * size)
        goal = len(unary.setups.direct)
        for state in [*[interval.leaves for interval in unary.intervals], 0]:
            direct, least = unary.setups.direct[state], unary.setups.least[state]
            for interval in unary.intervals:
                self.first_link.push_back(self.links.size())
                kept = min([least[need.state] for need in interval.needs])
                for need in interval.needs:
                    self.add_link(literal_of(need.when), direct[need.state], kept)
            self.first_link.push_back(self.links.size())
            self.add_link(always(), direct[goal], least[goal])

    cdef add_link(self, Literal when, gap, kept):
        if gap > kept:
            self.links.push_back(Link(when, -1 if gap == IMPOSSIBLE else gap, never()))

    cdef int post(self, Scope scope) except -1 nogil:
        cdef Machine machine
        cdef int a, b
        cdef size_t k
        for k in range(self.links.size()):
            self.links[k].kept = never()
        for machine in self.machines:
            self.trail.effort += 30 * machine.size * machine.size
            for a in range(machine.size):
                for b in range(machine.size):
                    self.orders[machine.orders + a * machine.size + b] = self.unary.before(
                        machine.first + a, machine.first + b
                    )
        return True

    cdef int propagate(self) except -1 nogil:
        cdef size_t k
        for k in range(self.machines.size()):
            if not self.link_neighbours(&self.machines[k]):
                return False
        return True

    cdef inline bint leads(self, Machine* machine, int a, int b) noexcept nogil:
        """Whether `a` is known to come before `b` if both are present."""
        cdef Literal order = self.orders[machine.orders + a * machine.size + b]
        return order.side >= 0 and holds(self.trail.bound.data(), order)

    cdef int link_neighbours(self, Machine* machine) except -1 nogil:
        cdef int* bound = self.trail.bound.data()
        cdef Interval* intervals = self.unary.intervals.data() + machine.first
        cdef int size = machine.size, a, b, place, possible = 0
        self.at_place.assign(size + 2, -1)
        for b in range(size):
            possible += not fails(bound, intervals[b].present)
            if not holds(bound, intervals[b].present):
                continue
            place = 1
            for a in range(size):
                self.trail.effort += 3
                if a == b or fails(bound, intervals[a].present) or self.leads(machine, b, a):
                    continue
                if not (self.leads(machine, a, b) and holds(bound, intervals[a].present)):
                    break
                place += 1
            else:
                self.at_place[place] = b
        self.at_place[0] = self.at_place[possible + 1] = size
        for place in range(possible + 1):
            a, b = self.at_place[place], self.at_place[place + 1]
            if min(a, b) >= 0 and not self.link(machine, a, b):
                return False
        return True

    cdef int link(self, Machine* machine, int a, int b) except -1 nogil:
        cdef Interval* intervals = self.unary.intervals.data() + machine.first
        cdef int pair = machine.pairs + a * (machine.size + 1) + b, k
        cdef size_t first
        cdef Link* link
        cdef Order order
        for k in range(self.first_link[pair], self.first_link[pair + 1]):
            link, first = &self.links[k], self.trail.premises.size()
            if fails(self.trail.bound.data(), link.when) or holds(self.trail.bound.data(), link.kept):
                continue
            if link.gap >= 0 and not holds(self.trail.bound.data(), link.when):
                continue
            if not self.state_adjacency(machine, a, b):
                self.trail.premises.resize(first)
                return True
            if link.gap < 0:
                if not conclude(self, first, negation(link.when)):
                    return False
                continue
            premise(self.trail, link.when)
            if link.kept.side < self.trail.model_sides:
                order.first, order.propagator = -1, self.index
                order.key[0] = machine.first + a if a < machine.size else -1
                order.key[1], order.key[2] = machine.first + b if b < machine.size else -1, link.gap
                link.kept = Literal(self.trail.new_boolean(order), 1)
                if not self.precedences.add(
                    intervals[a].end if a < machine.size else self.zero,
                    intervals[b].start if b < machine.size else self.makespan, link.gap, link.kept, False
                ):
                    return False
            if not conclude(self, first, link.kept):
                return False
        return True

    cdef int state_adjacency(self, Machine* machine, int a, int b) except -1 nogil:
        """Add the premises by which nothing comes between the two. False if they are not known yet."""
        cdef Interval* intervals = self.unary.intervals.data() + machine.first
        cdef Literal* orders = self.orders.data() + machine.orders
        cdef int size = machine.size, c
        if max(a, b) < size:
            if not self.leads(machine, a, b):
                return False
            premise(self.trail, orders[a * size + b])
        for c in range(size):
            if c == a or c == b:
                premise(self.trail, intervals[c].present)
            elif fails(self.trail.bound.data(), intervals[c].present):
                premise(self.trail, negation(intervals[c].present))
            elif a < size and self.leads(machine, c, a):
                premise(self.trail, orders[c * size + a])
            elif b < size and self.leads(machine, b, c):
                premise(self.trail, orders[b * size + c])
            else:
                return False
        return True
