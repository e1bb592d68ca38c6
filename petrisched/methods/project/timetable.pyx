"""Must-run parts: an activity runs from its latest start to its earliest end, wherever it starts.

Those parts take capacity in every schedule inside the windows, so no other activity can overlap a stretch
in which they leave it too little. The profile has at most a few stretches an activity.
"""

cimport cython
from libc.stdint cimport INT32_MAX
from libc.string cimport memmove

from petrisched.engine.simd cimport copy_vectors, fits, give, lowest_bit, take
from petrisched.methods.project.instance cimport Use, capacity_of, demand_of
from petrisched.methods.project.trail cimport CAPACITY, narrow, step_of

cdef int STRETCHES_AN_ACTIVITY = 4
# A reason about one instant makes the most general nogood, but moves a window by one duration at most.
cdef int MOST_HOPS = 3


@cython.final
cdef class Timetable:
    def __init__(self, Instance instance, Trail trail):
        self.instance, self.trail = instance, trail
        self.begins.resize(STRETCHES_AN_ACTIVITY * instance.size + 8)
        self.free.resize(self.begins.size() * instance.blocks)
        self.least_free.resize(instance.blocks)
        self.part.resize(instance.size)
        self.moved.resize(2 * instance.size + 1)
        self.suspects.resize(2 * instance.size + 1)
        self.has_moved.resize(2 * instance.size)

    cdef int open(self, int horizon) except -1 nogil:
        cdef int activity
        for activity in range(self.instance.size):
            # An activity that uses nothing has no part, and nothing can push it.
            self.duration.push_back(self.instance.duration[activity] if self.instance.uses_resources[activity] else 0)
            note_moved(self, 2 * activity)
            note_moved(self, 2 * activity + 1)
        self.horizon = horizon
        while horizon >> self.index_shift >= max(256, self.instance.size):
            self.index_shift += 1
        self.index.resize((horizon >> self.index_shift) + 1)
        rebuild(self)
        return 0

    cdef int propagate(self) except -1 nogil:
        cdef int* bound = self.trail.bound.data()
        cdef int k, side, count
        self.overload.source = -1
        self.raised = Span(INT32_MAX, 0)
        copy_vectors(self.instance.capacity.data(), self.least_free.data(), self.instance.blocks)
        for k in range(self.moved_count):
            if not grow_part(self, self.moved[k] >> 1, bound):
                return False
        if self.raised.end:
            suspect_those_in_reach(self, bound)
        count, self.moved_count = self.moved_count, 0
        for k in range(count):
            self.has_moved[self.moved[k]] = False
        for k in range(count):
            side = self.moved[k]
            if self.part[side >> 1].end - self.part[side >> 1].begin == self.duration[side >> 1]:
                continue  # it is in the profile whole, or uses nothing
            if not (push_latest(self, side >> 1) if side & 1 else push_earliest(self, side >> 1)):
                return False
        self.effort += 14 * count + 10
        return True

    cdef void retract(self) noexcept nogil:
        cdef int* bound = self.trail.bound.data()
        cdef int k, activity
        cdef Span old, new
        for k in range(self.moved_count):
            self.has_moved[self.moved[k]] = False
            activity = self.moved[k] >> 1
            old, new = self.part[activity], must_run(self, activity, bound)
            if old.begin == old.end:
                continue
            make_room(self)
            if new.begin >= new.end:
                release(self, activity, old)
                new = Span(0, 0)
            else:
                new = Span(max(old.begin, new.begin), min(old.end, new.end))
                release(self, activity, Span(old.begin, new.begin))
                release(self, activity, Span(new.end, old.end))
            self.part[activity] = new
        self.effort += 12 * self.moved_count
        self.moved_count = 0

    cdef int explain(
        self, Reason reason, int activity, int step, int* wanted, vector[Claim]& claims
    ) except -1 nogil:
        cdef int* bound = self.trail.bound.data()
        cdef int64_t surplus = -1 - <int64_t>capacity_of(self.instance, reason.source)
        cdef Claim begun, lasts
        cdef Blocker blocker
        cdef Use use
        cdef size_t k
        self.blockers.clear()
        for use in self.instance.users[reason.source]:
            begun = Claim(2 * use.activity + 1, -reason.begin)
            lasts = Claim(2 * use.activity, reason.end - self.duration[use.activity])
            if use.activity == activity:
                surplus += use.demand
            elif (bound[begun.side] >= begun.value) & (bound[lasts.side] >= lasts.value):
                blocker = Blocker(max(step_of(self.trail, begun), step_of(self.trail, lasts)), use.activity, use.demand)
                if blocker.step >= step:
                    continue
                surplus += use.demand
                if wanted[begun.side] >= begun.value and wanted[lasts.side] >= lasts.value:
                    blocker.step = -1  # the nogood says as much already, so it comes free
                k = self.blockers.size()
                self.blockers.push_back(blocker)
                while k and self.blockers[k - 1].step < blocker.step:
                    self.blockers[k] = self.blockers[k - 1]
                    k -= 1
                self.blockers[k] = blocker
        for blocker in self.blockers:  # do without those that were pinned last, as far as the rest suffice
            if blocker.demand <= surplus:
                surplus -= blocker.demand
            else:
                claims.push_back(Claim(2 * blocker.activity + 1, -reason.begin))
                claims.push_back(Claim(2 * blocker.activity, reason.end - self.duration[blocker.activity]))
        self.effort += 2 * self.instance.users[reason.source].size() + 30 * self.blockers.size()
        return 0


cdef inline Span must_run(Timetable table, int activity, int* bound) noexcept nogil:
    return Span(-bound[2 * activity + 1], bound[2 * activity] + table.duration[activity])


cdef inline int stretch_at(Timetable table, int time) noexcept nogil:
    cdef int k = table.index[time >> table.index_shift]
    while k + 1 < table.stretches and table.begins[k + 1] <= time:
        k += 1
    return k


cdef inline IntVector* free_in(Timetable table, int stretch) noexcept nogil:
    return table.free.data() + <size_t>stretch * table.instance.blocks


cdef inline int cut_at(Timetable table, int time) noexcept nogil:
    """The stretch that begins at this time, made if need be."""
    cdef int k = stretch_at(table, time)
    return k if table.begins[k] == time else split(table, k, time)


cdef int split(Timetable table, int k, int time) noexcept nogil:
    cdef int later = table.stretches - k, slot, slots = table.index.size()
    cdef int* index = table.index.data()
    memmove(&table.begins[k + 2], &table.begins[k + 1], later * sizeof(int))
    memmove(free_in(table, k + 1), free_in(table, k), later * sizeof(IntVector) * table.instance.blocks)
    table.begins[k + 1] = time
    table.stretches += 1
    for slot in range(((time - 1) >> table.index_shift) + 1, slots):
        index[slot] += 1
    table.effort += 40 + later * table.instance.blocks // 2
    return k + 1


cdef inline void make_room(Timetable table) noexcept nogil:
    """Cuts stay when their parts go, to be used again; they are cleared when there are too many."""
    if table.stretches > STRETCHES_AN_ACTIVITY * table.instance.size:
        rebuild(table)


cdef void rebuild(Timetable table) noexcept nogil:
    cdef int activity, k, first
    cdef Span part
    table.stretches, table.begins[0], table.begins[1] = 1, 0, INT32_MAX
    copy_vectors(table.instance.capacity.data(), free_in(table, 0), table.instance.blocks)
    table.index.assign(table.index.size(), 0)
    for activity in range(table.instance.size):
        part = table.part[activity]
        if part.begin < part.end:
            first = cut_at(table, part.begin)
            for k in range(first, cut_at(table, part.end)):
                take(demand_of(table.instance, activity), free_in(table, k), table.instance.blocks)


cdef inline void release(Timetable table, int activity, Span span) noexcept nogil:
    cdef int k, first
    if span.begin < span.end:
        first = cut_at(table, span.begin)
        for k in range(first, cut_at(table, span.end)):
            give(demand_of(table.instance, activity), free_in(table, k), table.instance.blocks)


cdef inline bint grow_part(Timetable table, int activity, int* bound) noexcept nogil:
    cdef Span old = table.part[activity], new = must_run(table, activity, bound)
    if new.begin >= new.end or (new.begin == old.begin and new.end == old.end):
        return True
    make_room(table)
    if old.begin == old.end:
        old = Span(new.end, new.end)
    if not occupy(table, activity, Span(new.begin, old.begin)):
        return False
    table.part[activity] = Span(new.begin, old.end)
    if not occupy(table, activity, Span(old.end, new.end)):
        return False
    table.part[activity] = new
    return True


cdef inline bint occupy(Timetable table, int activity, Span span) noexcept nogil:
    """Add a piece of a part to the profile. On an overload, note it and add nothing."""
    if span.begin == span.end:
        return True
    cdef IntVector* demand = demand_of(table.instance, activity)
    cdef IntVector* free
    cdef int first = cut_at(table, span.begin), last = cut_at(table, span.end), blocks = table.instance.blocks
    cdef int k, block, time
    for k in range(first, last):
        if not fits(demand, free_in(table, k), blocks):
            time = table.begins[k] + (table.begins[k + 1] - table.begins[k]) // 2
            table.overload = Reason(CAPACITY, short_resource(demand, free_in(table, k)), time, time + 1)
            return False
    for k in range(first, last):
        free = free_in(table, k)
        take(demand, free, blocks)
        for block in range(blocks):
            table.least_free[block].lower_to(free[block])
    table.raised = Span(min(table.raised.begin, span.begin), max(table.raised.end, span.end))
    table.effort += 20 + 2 * blocks * (last - first)
    return True


cdef inline int short_resource(IntVector* demand, IntVector* free) noexcept nogil:
    cdef int block = 0
    while not (free[block] - demand[block]).negative():
        block += 1
    return 4 * block + lowest_bit((free[block] - demand[block]).negative())


cdef void suspect_those_in_reach(Timetable table, int* bound) noexcept nogil:
    """Mark the sides at which an activity would overlap what has risen, and might not fit."""
    cdef int* duration = table.duration.data()
    cdef int* moved = table.moved.data()
    cdef char* has_moved = table.has_moved.data()
    cdef int* suspects = table.suspects.data()
    cdef IntVector* demands = table.instance.demands.data()
    cdef IntVector* least_free = table.least_free.data()
    cdef int size = table.instance.size, blocks = table.instance.blocks, count = 0, activity, earliest, latest, k
    cdef int marked = table.moved_count, begin = table.raised.begin, end = table.raised.end
    cdef bint hit
    for activity in range(size):
        earliest, latest = bound[2 * activity], -bound[2 * activity + 1]
        suspects[count] = activity
        count += (earliest < latest) & (earliest < end) & (latest + duration[activity] > begin)
    for k in range(count):
        activity = suspects[k]
        earliest, latest = bound[2 * activity], -bound[2 * activity + 1]
        hit = not fits(demands + <size_t>activity * blocks, least_free, blocks)
        moved[marked] = 2 * activity
        marked += hit & (earliest + duration[activity] > begin) & (not has_moved[2 * activity])
        moved[marked] = 2 * activity + 1
        marked += hit & (latest < end) & (not has_moved[2 * activity + 1])
    table.moved_count = marked
    table.effort += size + 2 * count * blocks


cdef inline int push_earliest(Timetable table, int activity) except -1 nogil:
    cdef IntVector* demand = demand_of(table.instance, activity)
    cdef int* begins = table.begins.data()
    cdef int duration = table.duration[activity], start = table.trail.bound[2 * activity], end, k
    cdef Span own = table.part[activity]
    k = stretch_at(table, start + duration - 1)
    while True:
        if not (fits(demand, free_in(table, k), table.instance.blocks) or own.begin <= begins[k] < own.end):
            end = begins[k + 1]
            if (end - start) // (MOST_HOPS + 1) < duration:
                end = min(end, start + duration)
            if not narrow(table.trail, 2 * activity, end, Reason(
                CAPACITY, short_resource(demand, free_in(table, k)), min(end, start + duration) - 1, end
            )):
                return False
            start = end
            k = stretch_at(table, start + duration - 1)
        elif begins[k] <= start:
            return True
        else:
            k -= 1


cdef inline int push_latest(Timetable table, int activity) except -1 nogil:
    cdef IntVector* demand = demand_of(table.instance, activity)
    cdef int* begins = table.begins.data()
    cdef int duration = table.duration[activity], start = -table.trail.bound[2 * activity + 1], begin, k
    cdef Span own = table.part[activity]
    k = stretch_at(table, start)
    while True:
        if not (fits(demand, free_in(table, k), table.instance.blocks) or own.begin <= begins[k] < own.end):
            begin = begins[k]
            if (start - begin) // MOST_HOPS < duration:
                begin = max(begin, start)
            if not narrow(table.trail, 2 * activity + 1, duration - begin, Reason(
                CAPACITY, short_resource(demand, free_in(table, k)), begin, max(begin, start) + 1
            )):
                return False
            start = begin - duration
            k = stretch_at(table, start)
        elif begins[k + 1] >= start + duration:
            return True
        else:
            k += 1
