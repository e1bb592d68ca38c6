"""Iterated greedy search for a flow line, over the schedules in which no job overtakes another.

It builds an order by inserting the longest jobs first (Nawaz, Enscore and Ham). Each round then takes a few jobs
out, puts them back where they do best, and moves single jobs while that helps (Ruiz and Stützle). Heads and tails
give the makespans of all places for a job at the cost of three schedules (Taillard).
"""

cimport cython
from libc.math cimport log
from libc.stdint cimport int64_t, uint64_t
from libcpp.vector cimport vector

from petrisched.engine.random cimport below, chance
from petrisched.engine.simd cimport scramble

cdef int64_t ENDLESS = <int64_t>1 << 60
cdef int JOBS_REMOVED = 4
cdef double TEMPERATURE = 0.04  # as a part of the mean time on a machine


cdef struct Edge:
    int source
    int target
    int gap


# A job takes a machine at one of its times, or frees it.
cdef struct Contact:
    int machine
    int time
    int offset
    int state


# With time running either way. Its times 0 and 1 are the start and the end of the whole schedule.
cdef struct Job:
    int times
    int first_edge
    int end_edge
    int first_contact  # each taking is followed by its freeing
    int end_contact


# When a machine is free, and in which state.
cdef struct Front:
    int64_t time
    int state


@cython.final
cdef class IteratedGreedy:
    cdef vector[Job] jobs  # each forward, and then backward
    cdef vector[Edge] edges
    cdef vector[Contact] contacts
    cdef vector[int] setups, first_setup, states  # a square table for each machine and direction
    cdef int machines, width  # a row of fronts has one more, for the latest end so far
    cdef vector[Front] heads, tails, trial
    cdef vector[int64_t] times
    cdef vector[int] order, accepted, best_order, removed, unmoved
    cdef int64_t makespan, accepted_makespan
    cdef double temperature
    cdef uint64_t seed
    cdef readonly int64_t best, effort, rounds

    def __init__(self, line, uint64_t seed):
        self.seed, self.machines, self.width = scramble(seed), len(line.setups), len(line.setups) + 1
        self.best = self.accepted_makespan = ENDLESS
        for job in line.jobs:
            self.add_job(job, False)
            self.add_job(job, True)
        for setups in line.setups:
            table = [*setups.direct, [0] * len(setups.direct[0])]
            for rows in (table, zip(*table)):
                self.first_setup.push_back(self.setups.size())
                for row in rows:
                    for gap in row:
                        self.setups.push_back(gap)
            self.states.push_back(len(table))
        self.heads.resize((len(line.jobs) + 1) * self.width)
        self.tails.resize(self.heads.size())
        self.trial.resize(self.width)
        for machine in range(self.machines):
            self.tails[machine].state = self.states[machine] - 1
        lengths = []
        for k in range(len(line.jobs)):
            self.advance(2 * k, self.heads.data(), self.trial.data())
            lengths.append(self.trial[self.machines].time)
        self.removed = sorted(range(len(lengths)), key=lengths.__getitem__)
        self.temperature = TEMPERATURE * sum(lengths) / (len(lengths) * self.machines)

    cdef add_job(self, job, bint backward):
        cdef int first_edge = self.edges.size(), first_contact = self.contacts.size()
        for source, target, gap in reversed(job.edges) if backward else job.edges:
            if backward:
                source, target = mirrored(target), mirrored(source)
            self.edges.push_back(Edge(source, target, gap))
        for machine, start, end, needs, leaves, _, _ in job.visits:
            if backward:
                self.contacts.push_back(Contact(machine, end.variable, -end.offset, leaves))
                self.contacts.push_back(Contact(machine, start.variable, -start.offset, needs))
            else:
                self.contacts.push_back(Contact(machine, start.variable, start.offset, needs))
                self.contacts.push_back(Contact(machine, end.variable, end.offset, leaves))
        self.jobs.push_back(
            Job(2 + len(job.variables), first_edge, self.edges.size(), first_contact, self.contacts.size())
        )
        self.times.resize(max(self.times.size(), self.jobs.back().times))

    def schedule(self):
        """The best order so far, with each job's times."""
        timed = []
        for k, job in enumerate(self.best_order):
            self.advance(2 * job, &self.heads[k * self.width], &self.heads[(k + 1) * self.width])
            timed.append((job, [self.times[j] for j in range(self.jobs[2 * job].times)]))
        return timed

    def run(self, int64_t work):
        cdef int64_t until = self.effort + work
        with nogil:
            while self.effort < until:
                if not self.removed.empty():
                    self.put_back()
                elif not self.unmoved.empty():
                    self.move_one()
                else:
                    self.next_round()

    cdef int put_back(self) except -1 nogil:
        self.insert(self.removed.back())
        self.removed.pop_back()
        return self.note_gain() if self.removed.empty() else 0

    cdef int move_one(self) except -1 nogil:
        cdef int k = below(&self.seed, self.unmoved.size()), job = self.unmoved[k]
        cdef int64_t before = self.makespan
        self.unmoved.erase(self.unmoved.begin() + k)
        k = 0
        while self.order[k] != job:
            k += 1
        self.order.erase(self.order.begin() + k)
        self.insert(job)
        return self.note_gain() if self.makespan < before else 0

    cdef int note_gain(self) except -1 nogil:
        self.unmoved = self.order
        if self.makespan < self.best:
            self.best_order, self.best = self.order, self.makespan
        return 0

    cdef int next_round(self) except -1 nogil:
        """Accept the order as simulated annealing would, and take out some jobs."""
        cdef double luck = -log(chance(&self.seed))
        cdef int k
        self.rounds += 1
        if self.makespan - self.accepted_makespan <= self.temperature * luck:
            self.accepted, self.accepted_makespan = self.order, self.makespan
        self.order = self.accepted
        for _ in range(min(JOBS_REMOVED, <int>self.order.size())):
            k = below(&self.seed, self.order.size())
            self.removed.push_back(self.order[k])
            self.order.erase(self.order.begin() + k)
        return 0

    cdef int insert(self, int job) except -1 nogil:
        """Put the job at one of its best places."""
        cdef int size = self.order.size(), width = self.width, k, place = 0, ties = 0
        cdef Front* heads = self.heads.data()
        cdef Front* tails = self.tails.data()
        cdef int64_t makespan
        for k in range(size):
            self.advance(2 * self.order[k], heads + k * width, heads + (k + 1) * width)
            self.advance(2 * self.order[size - 1 - k] + 1, tails + k * width, tails + (k + 1) * width)
        self.makespan = ENDLESS
        for k in range(size + 1):
            self.advance(2 * job, heads + k * width, self.trial.data())
            makespan = self.join(self.trial.data(), tails + (size - k) * width)
            if makespan <= self.makespan:
                ties = ties + 1 if makespan == self.makespan else 1
                self.makespan, place = makespan, place if below(&self.seed, ties) else k
        self.order.insert(self.order.begin() + place, job)
        return 0

    cdef inline int setup(self, int machine, bint backward, int before, int after) noexcept nogil:
        return self.setups[self.first_setup[2 * machine + backward] + before * self.states[machine] + after]

    cdef inline int64_t join(self, Front* head, Front* tail) noexcept nogil:
        cdef int64_t makespan = max(head[self.machines].time, tail[self.machines].time)
        cdef int m
        for m in range(self.machines):
            makespan = max(makespan, head[m].time + self.setup(m, False, head[m].state, tail[m].state) + tail[m].time)
        return makespan

    cdef inline void advance(self, int index, Front* before, Front* after) noexcept nogil:
        """Give a job its earliest times behind these fronts."""
        cdef Job job = self.jobs[index]
        cdef int64_t* times = self.times.data()
        cdef Contact* contact
        cdef Edge edge
        cdef int64_t ready
        cdef int k
        for k in range(job.times):
            times[k] = 0
        for k in range(job.first_contact, job.end_contact, 2):
            contact = &self.contacts[k]
            ready = before[contact.machine].time - contact.offset
            if self.states[contact.machine] > 2:
                ready += self.setup(contact.machine, index & 1, before[contact.machine].state, contact.state)
            times[contact.time] = max(times[contact.time], ready)
        for k in range(job.first_edge, job.end_edge):
            edge = self.edges[k]
            times[edge.target] = max(times[edge.target], times[edge.source] + edge.gap)
        for k in range(self.width):
            after[k] = before[k]
        for k in range(job.first_contact + 1, job.end_contact, 2):
            contact = &self.contacts[k]
            after[contact.machine] = Front(times[contact.time] + contact.offset, contact.state)
        after[self.machines].time = max(after[self.machines].time, times[1])
        self.effort += 10 + 3 * (job.end_edge - job.first_edge) + 2 * (job.end_contact - job.first_contact)


cdef inline int mirrored(int time) noexcept:
    return time ^ 1 if time < 2 else time
