"""Timetabling: take the jobs in some order, and give each the earliest times that the earlier ones leave free.

No job waits for a later one, so it never deadlocks, and it suits shops with blocking or no waiting. Simulated
annealing then moves jobs in the order.
"""

cimport cython
from libc.math cimport log
from libc.stdint cimport int64_t, uint64_t
from libcpp.vector cimport vector

from petrisched.engine.random cimport below, chance
from petrisched.engine.simd cimport scramble

cdef int64_t ENDLESS = <int64_t>1 << 60
cdef double TEMPERATURE = 0.02  # as a part of the mean length of a job
cdef int FORCED_MOVES = 3  # once every move has had its chance


cdef struct Edge:
    int source
    int target
    int gap


cdef struct Visit:
    int machine
    int start  # one of its job's times
    int start_offset
    int end
    int end_offset
    int length  # the least
    int needs
    int leaves
    bint instant


cdef struct Booking:
    int64_t start
    int64_t end
    int needs
    int leaves
    int position  # of its job in the order


@cython.final
cdef class Timetabling:
    cdef vector[vector[Edge]] edges  # by job
    cdef vector[vector[Visit]] visits
    cdef vector[vector[vector[int]]] setups  # by machine

    # The order on trial, as far as it is placed; the accepted one; and the best. Times are by job.
    cdef vector[int] order, accepted_order, best_order
    cdef vector[vector[int64_t]] times, accepted_times, best_times
    cdef vector[vector[Booking]] bookings, accepted_bookings  # by machine, by rising start
    cdef size_t placed, failures
    cdef int64_t makespan, accepted_makespan, most
    cdef vector[size_t] gap_of  # by visit: the first booking that may come after it
    cdef double temperature
    cdef uint64_t seed
    cdef readonly int64_t best, effort, rounds
    cdef readonly bint is_stuck  # whether some job has no times at all

    def __init__(self, shop, uint64_t seed):
        cdef size_t k
        self.seed = scramble(seed)
        self.best = self.accepted_makespan = self.most = ENDLESS
        self.setups = [setups.direct for setups in shop.setups]
        self.times = [[0] * (2 + len(job.variables)) for job in shop.jobs]
        self.edges.resize(len(shop.jobs))
        self.visits.resize(len(shop.jobs))
        self.bookings.resize(len(shop.setups))
        for k, job in enumerate(shop.jobs):
            for source, target, gap in job.edges:
                self.edges[k].push_back(Edge(source, target, gap))
            for x in job.visits:
                self.visits[k].push_back(Visit(
                    x.machine, x.start.variable, x.start.offset, x.end.variable, x.end.offset, x.length,
                    x.needs, x.leaves, x.instant
                ))
            self.is_stuck |= not self.propagate(k)
        lengths = [self.times[k][1] for k in range(self.times.size())]
        self.order = sorted(range(len(lengths)), key=lengths.__getitem__, reverse=True)
        self.temperature = TEMPERATURE * sum(lengths) / len(lengths)

    def schedule(self):
        """The best order so far, with each job's times."""
        return [(job, self.best_times[job]) for job in self.best_order]

    def run(self, int64_t work):
        cdef int64_t until = self.effort + work
        with nogil:
            while self.effort < until and not self.is_stuck:
                if self.placed < self.order.size() and self.makespan <= self.most:
                    self.place_next()
                else:
                    self.next_round()

    cdef int next_round(self) except -1 nogil:
        """Move one job of the accepted order, and keep the bookings of those before both its places."""
        cdef size_t source = below(&self.seed, self.order.size()), target = below(&self.seed, self.order.size()), k
        cdef size_t cycle = 2 * self.order.size() * self.order.size()
        cdef Booking booking
        self.failures = 0 if self.makespan < self.accepted_makespan and self.most < ENDLESS else self.failures + 1
        if self.makespan <= self.most:
            self.accepted_order, self.accepted_makespan = self.order, self.makespan
            self.accepted_bookings.swap(self.bookings)
            self.accepted_times = self.times
            if self.makespan < self.best:
                self.best_order, self.best = self.order, self.makespan
                self.best_times = self.times
        self.rounds += 1
        self.most = self.accepted_makespan - <int64_t>(self.temperature * log(chance(&self.seed)))
        if self.failures % cycle >= cycle - FORCED_MOVES:
            self.most = ENDLESS
        self.order = self.accepted_order
        self.order.erase(self.order.begin() + source)
        self.order.insert(self.order.begin() + target, self.accepted_order[source])
        self.placed, self.makespan = min(source, target), 0
        self.bookings.resize(self.setups.size())
        for k in range(self.bookings.size()):
            self.bookings[k].clear()
            for booking in self.accepted_bookings[k]:
                if <size_t>booking.position < self.placed:
                    self.bookings[k].push_back(booking)
            self.effort += 10 + 4 * self.accepted_bookings[k].size()
        for k in range(self.placed):
            self.times[self.order[k]] = self.accepted_times[self.order[k]]
            self.makespan = max(self.makespan, self.times[self.order[k]][1])
        return 0

    cdef bint propagate(self, int job) noexcept nogil:
        """False on a cycle of positive length."""
        cdef int64_t* times = self.times[job].data()
        cdef bint has_risen
        cdef Edge edge
        for _ in range(self.times[job].size() + 1):
            has_risen = False
            for edge in self.edges[job]:
                if times[edge.target] < times[edge.source] + edge.gap:
                    times[edge.target] = times[edge.source] + edge.gap
                    has_risen = True
            self.effort += self.edges[job].size()
            if not has_risen:
                return True
        return False

    cdef int place_next(self) except -1 nogil:
        cdef int job = self.order[self.placed]
        cdef Visit* visits = self.visits[job].data()
        cdef size_t size = self.visits[job].size(), k = 0, settled = 0
        cdef vector[Booking]* bookings
        self.times[job].assign(self.times[job].size(), 0)
        cdef int64_t* times = self.times[job].data()
        self.gap_of.assign(size, 0)
        self.propagate(job)
        while settled < size:
            if self.find_gap(&visits[k], times, &self.gap_of[k]):
                self.propagate(job)
                settled = 0
            else:
                settled, k = settled + 1, k + 1 if k + 1 < size else 0
        for k in range(size, 0, -1):  # from the last, which leaves the other gaps where they are
            bookings = &self.bookings[visits[k - 1].machine]
            bookings.insert(bookings.begin() + self.gap_of[k - 1], booking_of(&visits[k - 1], times, self.placed))
            self.effort += 10 + bookings.size() // 4
        self.placed, self.makespan = self.placed + 1, max(self.makespan, times[1])
        return 0

    cdef inline bint find_gap(self, Visit* visit, int64_t* times, size_t* gap) noexcept nogil:
        """Go on to the first gap that the visit may fit. Return whether that has made it start later."""
        cdef vector[int]* setups = self.setups[visit.machine].data()
        cdef Booking* bookings = self.bookings[visit.machine].data()
        cdef size_t size = self.bookings[visit.machine].size(), k = gap[0]
        cdef Booking own = booking_of(visit, times, 0)
        cdef int64_t start, end
        while True:
            start = bookings[k - 1].end + setups[bookings[k - 1].leaves][visit.needs] if k else setups[0][visit.needs]
            start = max(start, own.start)
            # An instant release must come a moment early, or two jobs might have to swap machines.
            end = max(own.end, start + visit.length) + visit.instant
            if k == size or end + setups[visit.leaves][bookings[k].needs] <= bookings[k].start:
                break
            k += 1
        self.effort += 6 + 3 * (k - gap[0])
        gap[0], times[visit.start] = k, start - visit.start_offset
        return start > own.start


cdef inline Booking booking_of(Visit* visit, int64_t* times, int position) noexcept nogil:
    return Booking(
        times[visit.start] + visit.start_offset, times[visit.end] + visit.end_offset, visit.needs, visit.leaves,
        position
    )
