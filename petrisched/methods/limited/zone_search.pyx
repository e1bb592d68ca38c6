"""What every search over zones does with a successor: test for the goal, prune, and remember the way."""

from libc.stdint cimport int32_t
from libcpp.algorithm cimport reverse

from petrisched.engine.firing cimport LONGEST, NEVER
from petrisched.engine.objective cimport plus
from petrisched.engine.zones cimport END, Slot


cdef struct Lag:  # a firing starts at least `least` after an earlier one, and at most `most`
    int32_t earlier
    int64_t least, most


cdef int add_lags(
    ZoneNet zones, Zone zone, const int64_t* row, const vector[Option]& path, vector[Lag]& lags
) except -1:
    cdef size_t j = 0
    cdef int64_t lead
    cdef Slot slot
    for slot in zone.slots:
        j += zones.is_stay(slot.place)
        if zones.is_stay(slot.place) and slot.maker >= 0:
            lead = zones.net.durations[path[slot.maker].transition] + zones.net.place_delays[slot.place]
            lags.push_back(Lag(slot.maker, lead + row[j], lead + zone.slack[j]))
    return 0


cdef int time_path(ZoneNet zones, const vector[Option]& path, vector[int64_t]& starts) except -1:
    """The earliest starts of a whole schedule, in which idle time was skipped before each firing.

    Forwards, each start gets its row. Backwards, each is settled and pushes the makers of its stays.
    """
    cdef Zone zone = Zone(), after = Zone()
    cdef vector[vector[Lag]] lags = vector[vector[Lag]](path.size() + 1)
    cdef size_t i
    cdef Lag lag
    starts.clear()
    zones.begin(zone)
    for i in range(path.size()):
        zones.skip_idle_time(zone)
        zones.fire(zone, path[i], i, after)
        add_lags(zones, zone, zones.start.data(), path, lags[i])
        starts.push_back(zones.start[0])
        zone, after = after, zone
    add_lags(zones, zone, zone.row(END), path, lags[path.size()])
    starts.push_back(zone.row(END)[0])
    for i in reversed(range(starts.size())):
        for lag in lags[i]:
            starts[i] = max(starts[i], starts[lag.earlier] + lag.least)
        for lag in lags[i]:
            starts[lag.earlier] = max(starts[lag.earlier], starts[i] - lag.most)
    starts.pop_back()
    return 0


cdef class ZoneSearch:
    def __init__(self, Bound bound not None, Incumbent incumbent not None, Ledger ledger not None, without):
        self.zones, self.bound, self.incumbent, self.ledger = bound.zones, bound, incumbent, ledger
        self.pruning = Pruning(self.zones, bound.operations, without, incumbent.control)
        self.table = ZoneTable(self.zones, ledger)
        self.zone, self.successor = Zone(), Zone()
        self.aim = self.floor = NEVER

    cdef int64_t limit(self) noexcept nogil:
        return min(min(self.aim, self.incumbent.limit()), NEVER - 1)

    cdef int64_t estimate(self, Zone zone) except -1 nogil:
        self.bound.work = 0
        cdef int64_t f = self.bound.estimate(zone, self.limit())
        self.work += self.bound.work
        return f

    cdef int find_options(self, Zone zone) except -1 nogil:
        self.expanded += 1
        self.zones.enabled(zone, self.options)
        self.work += self.pruning.prune(zone, self.options)
        return 0

    cdef bint gives_up(self, int64_t f) noexcept nogil:
        if f < self.limit():
            return False
        self.floor = min(self.floor, f)
        return True

    cdef int64_t enter(self, Step step) except -1 nogil:
        cdef int64_t end = self.successor.row(END)[0], value = self.zones.final_value(self.successor)
        self.work += 150 + 8 * self.successor.counts.groups.size() + 6 * self.successor.times.size()
        if end > LONGEST:
            self.gives_up(NEVER - 1)
            return 0
        if value < min(self.incumbent.limit(), NEVER - 1):
            self.offer(step, value)
        # Going on from a goal can pay, but only by taking a token that would else have to last to the end.
        if self.gives_up(plus(self.zones.cost(self.successor), self.zones.objective.per_time, end)):
            return 0
        if value == NEVER - 1:
            self.gives_up(value)
        if not self.zones.skip_idle_time(self.successor):
            return 0
        self.work += 12 * self.zones.candidates.size() * self.successor.slack.size()
        cdef Handle handle = self.table.add(self.successor)
        self.work += 6 * self.table.comparisons
        self.table.comparisons = 0
        if handle:
            self.table.at(handle).parent = step.parent
            self.table.at(handle).option = step.option
        return handle

    cdef int64_t keep(self, Handle handle) except -1 nogil:
        if self.steps.size() == self.most_steps:
            self.ledger.claim(sizeof(Step) + 1)
            self.most_steps += 1
        self.steps.push_back(Step(self.table.at(handle).parent, self.table.at(handle).option))
        return self.steps.size() - 1

    cdef int offer(self, Step step, int64_t value) except -1 with gil:
        cdef vector[Option] path
        cdef vector[int32_t] sequence
        cdef vector[int64_t] starts
        cdef Option option
        while step.option.transition >= 0:
            path.push_back(step.option)
            step = self.steps[step.parent]
        reverse(path.begin(), path.end())
        for option in path:
            sequence.push_back(option.transition)
        time_path(self.zones, path, starts)
        self.work += 500 * path.size()
        return self.incumbent.offer(sequence, starts, self.successor.row(END)[0], value)
