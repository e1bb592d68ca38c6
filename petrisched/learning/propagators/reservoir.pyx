"""Reservoirs, by their timetable: the highest level that the bounds allow at each time must not be negative.

At best, every giving comes as early as it can, and every taking as late. Where that leaves too little, a
taking must wait, and a giving that the level cannot do without must have come.
"""

cimport cython
from libcpp.algorithm cimport sort

from petrisched.learning.propagator cimport literal_of, time_of
from petrisched.learning.trail cimport (
    Reason, Trail, always, at_least, at_most, bound_before, earliest, fails, holds, imply, latest, negation, refute
)

# What a reason's `d` says was concluded of the event `c`, from the level of reservoir `a` at time `b`.
cdef enum:
    ON_TIME
    ON_PRESENCE


@cython.final
cdef class Reservoirs(Propagator):
    @staticmethod
    def suits(model):
        return bool(model.reservoirs)

    def __init__(self, model, Trail trail, dict earlier):
        Propagator.__init__(self, model, trail, earlier)
        self.precedences = earlier[Precedences]
        cdef Event new
        cdef int first, index
        for reservoir in model.reservoirs:
            first, index = self.events.size(), self.reservoirs.size()
            for event in reservoir.events:
                new = Event(
                    time_of(event.time), literal_of(event.present), event.change, event.task,
                    first + event.partner if event.partner >= 0 else -1,
                    first + event.previous if event.previous >= 0 else -1, index
                )
                self.events.push_back(new)
                if not reservoir.implied:
                    sides = {new.time.side, new.time.side ^ 1, new.present.side, new.present.side ^ 1} - {0, 1}
                    self.subscriptions += [(side, index) for side in sides]
            self.reservoirs.push_back(
                Reservoir(first, self.events.size(), reservoir.level, reservoir.ordered, reservoir.implied, False)
            )

    cdef int load(self, Scope scope) except -1 nogil:
        cdef Reservoir* reservoir
        cdef Event* event
        cdef size_t index
        cdef int k
        for index in range(self.reservoirs.size()):
            reservoir = &self.reservoirs[index]
            reservoir.has_changed = not reservoir.is_implied
            self.scratch.clear()
            for k in range(reservoir.first, reservoir.end if scope.is_partial else 0):
                event = &self.events[k]
                if holds(scope.guide.bounds.data(), event.present):
                    if event.partner < 0 or not scope.is_free[event.task]:
                        self.scratch.push_back(event[0])
            keep_supply(self.precedences, scope, self.scratch, reservoir.level, reservoir.is_ordered)
        return True

    cdef void notify(self, int item) noexcept nogil:
        self.is_awake = self.reservoirs[item].has_changed = True

    cdef int propagate(self) except -1 nogil:
        cdef size_t index, steps = self.trail.steps.size()
        for index in range(self.reservoirs.size()):
            if self.reservoirs[index].has_changed:
                self.reservoirs[index].has_changed = False
                if not filter_events(self, index):
                    return False
                if self.trail.steps.size() > steps:
                    self.is_awake = True
                    break
        return True

    cdef int explain(self, Reason* reason, Literal literal, int position, vector[Literal]& into) except -1 nogil:
        cdef Reservoir* reservoir = &self.reservoirs[reason.a]
        cdef int* root = self.trail.root.data()
        cdef int time = reason.b, k, sweep
        cdef int64_t spare = -reservoir.level - 1  # by how much the shortage is more than needed
        cdef Event* event
        cdef Literal timing, presence
        cdef bint timed, known
        for sweep in range(2):
            for k in range(reservoir.first, reservoir.end):
                event = &self.events[k]
                if event.change < 0:
                    timing, presence = at_most(event.time, time), event.present
                else:
                    timing, presence = at_least(event.time, time + 1), negation(event.present)
                timed, known = held(self.trail, timing, position), held(self.trail, presence, position)
                if k == reason.c:
                    if sweep == 0:
                        spare -= min(event.change, 0)
                    elif event.change < 0:
                        into.push_back(presence if reason.d == ON_TIME else timing)
                elif event.change < 0 and timed and known:
                    if sweep == 0:
                        spare -= event.change
                    elif -event.change <= spare and not (holds(root, timing) and holds(root, presence)):
                        spare += event.change
                    else:
                        into.push_back(timing)
                        into.push_back(presence)
                elif event.change > 0 and not (timed or known):
                    spare -= event.change if sweep == 0 else 0
                elif event.change > 0 and sweep == 1 and not (holds(root, timing) or holds(root, presence)):
                    if event.change <= spare:
                        spare -= event.change
                    else:
                        into.push_back(presence if known else timing)
        self.trail.effort += 20 * (reservoir.end - reservoir.first)
        return 0


cdef inline bint held(Trail trail, Literal literal, int position) noexcept nogil:
    return trail.bound[literal.side] >= literal.value and bound_before(trail, literal.side, position) >= literal.value


cdef int filter_events(Reservoirs self, int index) except -1 nogil:
    cdef Reservoir* reservoir = &self.reservoirs[index]
    cdef int* bound = self.trail.bound.data()
    cdef Event* event
    cdef int64_t level = reservoir.level, lowest = level
    cdef size_t j
    cdef int k
    self.changes.clear()
    for k in range(reservoir.first, reservoir.end):
        event = &self.events[k]
        if event.change > 0 and not fails(bound, event.present):
            self.changes.push_back(pair[int, int64_t](earliest(bound, event.time), event.change))
        elif event.change < 0 and holds(bound, event.present):
            self.changes.push_back(pair[int, int64_t](latest(bound, event.time), event.change))
    sort(self.changes.begin(), self.changes.end())
    self.trail.effort += 35 * self.changes.size()
    self.profile.assign(1, Point(-1, level))
    for j in range(self.changes.size()):
        level += self.changes[j].second
        if j + 1 == self.changes.size() or self.changes[j + 1].first > self.changes[j].first:
            if level < 0:
                return refute(self.trail, Reason(self.index, index, self.changes[j].first, -1, 0))
            self.profile.push_back(Point(self.changes[j].first, level))
            lowest = min(lowest, level)
    self.profile.push_back(Point(2147483647, 0))
    for k in range(reservoir.first, reservoir.end):
        event = &self.events[k]
        if max(event.change, -event.change) > lowest and not fails(bound, event.present):
            if not (delay_taking(self, k) if event.change < 0 else hasten_giving(self, k)):
                return False
    return True


cdef inline int point_at(Reservoirs self, int time) noexcept nogil:
    cdef int low = 0, high = self.profile.size() - 1, middle
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if self.profile[middle].time <= time else (low, middle)
    self.trail.effort += 30
    return low


cdef int delay_taking(Reservoirs self, int k) except -1 nogil:
    cdef int* bound = self.trail.bound.data()
    cdef Event* event = &self.events[k]
    cdef int first = earliest(bound, event.time), last = latest(bound, event.time), j, time
    if not holds(bound, event.present):
        for j in range(point_at(self, last), self.profile.size() - 1):
            if self.profile[j].level + event.change < 0:
                time = max(last, self.profile[j].time)
                return imply(
                    self.trail, negation(event.present), Reason(self.index, event.reservoir, time, k, ON_PRESENCE)
                )
        return True
    j = point_at(self, last - 1)
    while first < last and j >= 0 and self.profile[j + 1].time > first:
        if self.profile[j].level + event.change < 0:
            time = min(last, self.profile[j + 1].time) - 1
            return imply(
                self.trail, at_least(event.time, time + 1), Reason(self.index, event.reservoir, time, k, ON_TIME)
            )
        j -= 1
    return True


cdef int hasten_giving(Reservoirs self, int k) except -1 nogil:
    cdef int* bound = self.trail.bound.data()
    cdef Event* event = &self.events[k]
    cdef int first = earliest(bound, event.time), j, time
    for j in range(point_at(self, first), self.profile.size() - 1):
        time = max(first, self.profile[j].time)
        if time >= latest(bound, event.time) and holds(bound, event.present):
            break
        if self.profile[j].level < event.change:
            if not holds(bound, event.present):
                return imply(self.trail, event.present, Reason(self.index, event.reservoir, time, k, ON_PRESENCE))
            return imply(self.trail, at_most(event.time, time), Reason(self.index, event.reservoir, time, k, ON_TIME))
    return True


cdef int keep_supply(
    Precedences precedences, Scope scope, vector[Event]& events, int64_t level, bint ordered
) except -1 nogil:
    cdef vector[pair[int64_t, int]] line
    cdef vector[int] supply
    cdef Event* event
    cdef Event* giving
    cdef int64_t wanted, rank, part
    cdef size_t k, oldest = 0
    for k in range(events.size()):
        event = &events[k]
        rank = 2 * scope.guide.ranks[event.time.side >> 1] + 1 + (event.change > 0)
        if event.change > 0 and (event.time.offset or not ordered):
            rank = 0
        line.push_back(pair[int64_t, int](<int64_t>earliest(scope.guide.bounds.data(), event.time) << 31 | rank, k))
    sort(line.begin(), line.end())
    precedences.trail.effort += 60 * line.size()
    for k in range(line.size()):
        event = &events[line[k].second]
        if event.change > 0:
            supply.push_back(line[k].second)
            continue
        part = min(level, -event.change)
        level, wanted = level - part, -event.change - part
        while wanted and oldest < supply.size():
            giving = &events[supply[oldest]]
            part = min(giving.change, wanted)
            giving.change, wanted = giving.change - part, wanted - part
            oldest += not giving.change
            if min(giving.task, event.task) >= 0 and not (scope.is_free[giving.task] or scope.is_free[event.task]):
                precedences.add(giving.time, event.time, 0, always(), ordered)
    return 0
