"""A genetic algorithm on activity lists. It finds good schedules and proves nothing."""

cimport cython
from libc.stdint cimport int64_t, uint64_t
from libcpp.vector cimport vector

from petrisched.methods.project.time_windows cimport FORWARD, TimeWindows, Worker, goes_on
from petrisched.engine.simd cimport scramble
from petrisched.methods.project.instance cimport Link, Instance
from petrisched.methods.project.serial cimport SerialScheme

cdef int FIRST_POPULATION = 16
cdef int LARGEST_POPULATION = 400
cdef int PATIENCE = 8  # idle children for each member, before a fresh and larger population
cdef int MOST_MOVES = 3


cdef struct Member:
    int64_t makespan
    uint64_t digest


@cython.final
cdef class GeneticAlgorithm(Worker):
    cdef SerialScheme scheme
    cdef int size, population, largest_population, idle
    cdef int64_t record, known_best
    cdef uint64_t dice
    cdef vector[Member] members
    cdef vector[int] orders  # each member's activities by start, forward and then backward
    cdef vector[int] position
    cdef vector[int64_t] earliest, latest

    def __init__(self, TimeWindows windows, Instance forward, Instance backward, int64_t memory, uint64_t seed=0):
        self.windows = windows
        self.scheme = SerialScheme(windows, forward, backward)
        self.size = forward.size
        self.largest_population = max(2, min(LARGEST_POPULATION, memory // (16 * self.size)))
        self.population = min(FIRST_POPULATION, self.largest_population)
        self.dice = seed << 48
        self.known_best = windows.incumbent.best_value.load()
        self.position.resize(self.size)
        self.earliest.resize(self.size)
        self.latest.resize(self.size)

    def first_schedule(self):
        """One pass by the rule "least latest start first", even if the run is already stopped."""
        with nogil:
            self.order_by_latest_start(FORWARD, False)
            self.scheme.place_in(FORWARD)
        self.expanded += 1

    cdef int work(self) except -1 nogil:
        while goes_on(self):
            if self.windows.incumbent.best_value.load() < self.known_best:  # the first, or another method's find
                self.windows.read_best(self.earliest.data())
                self.admit(self.scheme.tighten(self.earliest.data()))
            elif <int>self.members.size() < self.population:
                self.add_newcomer(self.roll(2))
            elif self.idle > PATIENCE * self.population:
                self.population = min(2 * self.population, self.largest_population)
                self.members.clear()
            else:
                self.breed(self.roll(2))
            self.known_best = self.windows.incumbent.best_value.load()
        return 0

    cdef inline int roll(self, int sides) noexcept nogil:
        self.dice += 1
        return (scramble(self.dice) >> 32) * sides >> 32

    cdef inline int* order_of(self, int member, int direction) noexcept nogil:
        return self.orders.data() + <size_t>(2 * member + direction) * self.size

    cdef int add_newcomer(self, int direction) except -1 nogil:
        self.order_by_latest_start(direction, True)
        return self.admit(self.scheme.schedule(direction))

    cdef int order_by_latest_start(self, int direction, bint at_random) except -1 nogil:
        """`at_random` pushes each activity back, but never before a predecessor."""
        cdef int64_t* key = self.scheme.starts[direction].data()
        cdef int64_t spread = 0
        cdef int k, activity
        cdef vector[vector[Link]]* before = self.links_before(direction)
        cdef Link link
        self.windows.read_windows(direction, self.earliest.data(), self.latest.data())
        cdef int64_t origin = min(self.latest[0], self.latest[self.size - 1])
        if at_random:
            spread = (max(self.latest[0], self.latest[self.size - 1]) - origin) * (1 + self.roll(8)) // 12
        for k in range(self.size):
            activity = k if direction == FORWARD else self.size - 1 - k
            key[activity] = max(0, self.latest[activity] - origin) + spread * self.roll(256) // 256
            for link in before[0][activity]:
                key[activity] = max(key[activity], key[link.other])
            self.scheme.order[direction][k] = activity
        self.scheme.sort_by_start(direction)
        return 0

    cdef inline vector[vector[Link]]* links_before(self, int direction) noexcept nogil:
        return &self.scheme.forward.before if direction == FORWARD else &self.scheme.backward.before

    cdef int breed(self, int direction) except -1 nogil:
        """The mother's order, with a stretch of it taken over by the father's."""
        cdef int* mother = self.order_of(self.pick_parent(), direction)
        cdef int* father = self.order_of(self.roll(self.members.size()), direction)
        cdef int* child = self.scheme.order[direction].data()
        cdef int a = self.roll(self.size), b = self.roll(self.size), filled = 0, _
        self.position.assign(self.size, -1)
        filled = self.inherit(child, filled, min(a, b), mother)
        filled = self.inherit(child, filled, max(a, b), father)
        self.inherit(child, filled, self.size, mother)
        for _ in range(self.roll(MOST_MOVES + 1)):
            self.move_one(child, direction)
        return self.admit(self.scheme.schedule(direction))

    cdef inline int pick_parent(self) noexcept nogil:
        cdef int a = self.roll(self.members.size()), b = self.roll(self.members.size())
        return a if self.members[a].makespan <= self.members[b].makespan else b

    cdef inline int inherit(self, int* child, int filled, int until, int* parent) noexcept nogil:
        while filled < until:
            if self.position[parent[0]] < 0:
                self.position[parent[0]] = filled
                child[filled] = parent[0]
                filled += 1
            parent += 1
        return filled

    cdef void move_one(self, int* order, int direction) noexcept nogil:
        """Move one activity to anywhere between its predecessors and its successors."""
        cdef int here = self.roll(self.size), activity = order[here], low = 0, high = self.size - 1
        cdef Link link
        for link in self.links_before(direction)[0][activity]:
            low = max(low, self.position[link.other] + 1)
        for link in self.links_before(1 - direction)[0][activity]:
            high = min(high, self.position[link.other] - 1)
        cdef int target = low + self.roll(high - low + 1)
        cdef int step = 1 if target > here else -1
        while here != target:
            order[here] = order[here + step]
            self.position[order[here]] = here
            here += step
        order[here], self.position[activity] = activity, here

    cdef int admit(self, int64_t makespan) except -1 nogil:
        """Let the scheduler's schedule replace the worst member, unless it is worse or already there."""
        cdef uint64_t digest = 0
        cdef int count = self.members.size(), worst = 0, k, member, direction
        cdef int offset = self.roll(count)
        self.effort += self.scheme.effort + 20 * self.size + 2 * count
        self.scheme.effort = 0
        self.expanded += 1
        self.idle += 1
        if count == 0 or makespan < self.record:
            self.record, self.idle = makespan, 0
        for k in range(self.size):
            digest = digest * 1_000_003 + self.scheme.starts[FORWARD][k]
        if count < self.population:
            worst = count
            self.members.resize(count + 1)
            self.orders.resize(<size_t>2 * (count + 1) * self.size)
        else:
            for k in range(count):
                member = k + offset - (count if k + offset >= count else 0)
                if self.members[member].digest == digest:
                    return 0
                if k == 0 or self.members[member].makespan > self.members[worst].makespan:
                    worst = member
            if makespan > self.members[worst].makespan:
                return 0
            if makespan < self.members[worst].makespan:
                self.idle = 0
        self.members[worst] = Member(makespan, digest)
        for direction in range(2):
            for k in range(self.size):
                self.order_of(worst, direction)[k] = self.scheme.order[direction][k]
        return 0
