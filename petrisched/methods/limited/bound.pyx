"""A lower bound on the objective of the schedules that pass through a zone.

Limits only remove schedules and idle time only delays them, so any bound on the time to go in the net
without limits holds from the zone's earliest state. It bounds the makespan term alone. To that come the
cost so far, and for each firing that the goal still needs, its price at the earliest time that it can start.
"""

from petrisched.engine.firing cimport LONGEST, NEVER
from petrisched.engine.limited cimport next_start
from petrisched.engine.objective cimport plus
from petrisched.engine.states cimport State
from petrisched.engine.zones cimport NOW

cdef double TIE = 1e-4


cdef class DatedWindows(Windows):
    """The time windows of the needed firings, with each head moved on to a start that the dates allow."""

    cdef int64_t earliest_start(self, int32_t t, int64_t head) noexcept nogil:
        if head >= NEVER // 2:  # past the end even of a window that never closes
            return head
        head = next_start(self.zones.windows[t], self.now + head)
        return head - self.now if head < NEVER else NEVER


cdef int64_t price_of_needs(Bound self, int64_t cost) noexcept nogil:
    cdef int64_t least
    cdef int32_t o, t
    for o in self.windows.needed:
        least = NEVER - 1
        for t in self.operations.alternatives[o]:
            if not self.windows.ruled_out[t]:
                least = min(least, self.zones.objective.price(t, self.windows.now + self.windows.heads[t]))
        cost = plus(cost, least, self.operations.need[o])
    return cost


cdef class Bound:
    """The greatest of the windows, `heuristic` and `pool`. The last two may be None."""

    def __init__(
        self, ZoneNet zones not None, Operations operations not None, State start not None, *,
        bint windows, Heuristic heuristic,
    ):
        self.zones, self.operations, self.heuristic = zones, operations, heuristic
        self.marking = Marking()
        if windows:
            self.windows = DatedWindows(operations, start)
            self.windows.zones, self.windows.has_dates = zones, zones.net.has_dates

    cdef int64_t estimate(self, Zone zone, int64_t limit) except -1 nogil:
        cdef int64_t now = zone.row(NOW)[0], cost = self.zones.cost(zone), weight = self.zones.objective.per_time
        cdef int64_t firings_left = 0
        cdef bint pooled = self.pool is not None and self.pool.size > 0
        cdef double mean = 0
        if cost >= limit:
            return cost
        # The most time to go that still leads to a schedule of interest.
        cdef int64_t deadline = min(LONGEST, (limit - 1 - cost) // weight if weight else LONGEST) - now
        self.zones.snapshot(zone, False, self.marking)
        cdef int64_t to_go = self.marking.remaining()
        if pooled and to_go <= deadline:
            self.work += 20 + self.marking.groups.size() * self.pool.size // 4
            to_go = max(to_go, self.pool.estimate(self.marking))
            mean = self.pool.mean
        if self.windows is not None and to_go <= deadline:
            self.work += 10 * self.zones.net.transition_count + self.zones.net.place_count
            self.windows.now = now
            to_go = max(to_go, self.windows.bound(self.marking, deadline))
            mean = (mean + self.windows.mean) / 2 if pooled else self.windows.mean
            firings_left = self.operations.total_need
        if self.heuristic is not None and to_go <= deadline:
            self.work += 200 + self.zones.net.transition_count
            to_go = max(to_go, self.heuristic.estimate(self.marking))
        if to_go >= NEVER:
            return NEVER
        if now + to_go > LONGEST:
            return NEVER - 1
        if self.windows is not None and to_go <= deadline and self.zones.objective.prices_firings:
            # Alternatives that the deadline ruled out may be cheaper, but they come to the limit.
            cost = min(price_of_needs(self, cost), max(cost, limit - weight * (now + to_go)))
        cost = plus(cost, weight, now + to_go)
        if not pooled and self.windows is None:
            mean = to_go
        # The mean of the bounds tells apart the many zones that share their maximum.
        self.rank = cost + (weight + TIE) * (now + mean) + TIE * (to_go + firings_left)
        return cost
