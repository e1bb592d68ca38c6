"""Cumulative resources, by their timetable of compulsory parts.

An activity runs from its latest start to its earliest end in every schedule, and takes at least its least
demands then. So no other can overlap a segment in which those parts leave it too little. The profile is kept
up to date as bounds move, for all resources at once, and has at most a few segments an activity.
"""

cimport cython
from libc.stdint cimport INT32_MAX, int64_t
from libc.string cimport memmove
from libcpp.vector cimport vector

from petrisched.engine.simd cimport IntVector, copy_vectors, fits, give, lowest_bit, take
from petrisched.learning.propagator cimport Propagator, Scope, time_of
from petrisched.learning.propagators.precedences cimport Precedences
from petrisched.learning.propagators.reservoir cimport Event, keep_supply
from petrisched.learning.trail cimport (
    Literal, Reason, Time, Trail, always, at_least, at_most, bound_before, earliest, holds, imply, latest, refute,
    step_of
)

cdef int SEGMENTS_AN_ACTIVITY = 4
# A reason about one instant makes the most general nogood, but moves a bound by one duration at most.
cdef int MOST_HOPS = 3

# A reason says that resource `a` has too little from `b` to `c`. `d` is 4 times the activity, plus one of these.
cdef enum:
    OVERLOAD
    STARTS_LATER
    ENDS_SOONER
    TAKES_LESS


cdef struct Span:
    int begin
    int end


cdef struct Activity:
    Time start
    Time end
    int length  # the least
    int task
    int first_variable  # its demands that are variables, in `variable_uses`
    int end_variable


cdef struct Use:
    int activity
    int resource
    int side  # of the variable that is the demand, or 0
    int amount  # the demand, if it is a constant


cdef struct Blocker:
    int step  # the latest of the steps that put it in the way
    int amount
    Use* use


@cython.final
cdef class Cumulative(Propagator):
    cdef Precedences precedences
    cdef vector[Activity] activities
    cdef vector[vector[Use]] users  # by resource
    cdef vector[Use] variable_uses
    cdef int size, blocks  # activities, and vectors of four resources
    cdef vector[IntVector] capacity
    cdef vector[IntVector] demands  # each activity's, as far as the profile has them
    cdef vector[Span] part  # and its compulsory part

    # The profile: segment `k` lasts from `begins[k]` to `begins[k + 1]`.
    cdef vector[int] begins
    cdef vector[IntVector] free
    cdef int segments
    cdef vector[int] lookup  # the segment at each of a few evenly spaced times
    cdef int lookup_shift, horizon

    # 2k stands for the earliest times of activity k, and 2k + 1 for its latest.
    cdef vector[int] moved
    cdef vector[char] has_moved
    cdef int moved_count
    cdef Span raised  # where the profile has risen in this call
    cdef vector[IntVector] least_free  # in what has risen
    cdef vector[int] suspects
    cdef vector[Blocker] blockers
    cdef vector[Event] events

    @staticmethod
    def suits(model):
        return bool(model.activities)

    def __init__(self, model, Trail trail, dict earlier):
        Propagator.__init__(self, model, trail, earlier)
        self.precedences, self.hears_undo = earlier[Precedences], True
        self.size, self.blocks = len(model.activities), (len(model.capacities) + 3) // 4
        self.capacity.resize(self.blocks)
        self.demands.resize(self.blocks * self.size)
        self.users.resize(len(model.capacities))
        cdef int k, resource, first
        cdef Use use
        for resource, capacity in enumerate(model.capacities):
            self.capacity[resource >> 2].set(resource & 3, capacity)
        for k, activity in enumerate(model.activities):
            first = self.variable_uses.size()
            for resource, demand in activity.demands.items():
                use = Use(k, resource, 2 * demand.variable, demand.least)
                self.users[resource].push_back(use)
                demand_of(self, k)[resource >> 2].set(resource & 3, demand.least)
                if use.side:
                    self.variable_uses.push_back(use)
                    self.subscriptions += [(use.side, 2 * k), (use.side, 2 * k + 1)]
            self.activities.push_back(Activity(
                time_of(activity.start), time_of(activity.end), activity.length, activity.task,
                first, self.variable_uses.size()
            ))
            for variable in {activity.start.variable, activity.end.variable}:
                self.subscriptions += [(2 * variable, 2 * k), (2 * variable + 1, 2 * k + 1)]
        self.begins.resize(SEGMENTS_AN_ACTIVITY * self.size + 8)
        self.free.resize(self.begins.size() * self.blocks)
        self.least_free.resize(self.blocks)
        self.moved.resize(2 * self.size + 1)
        self.suspects.resize(2 * self.size + 1)
        self.has_moved.resize(2 * self.size)

    cdef int load(self, Scope scope) except -1 nogil:
        cdef int* guide = scope.guide.bounds.data()
        cdef Activity* activity
        cdef size_t resource
        cdef int amount
        cdef Use use
        for resource in range(self.users.size() if scope.is_partial else 0):
            self.events.clear()
            for use in self.users[resource]:
                activity, amount = &self.activities[use.activity], guide[use.side] if use.side else use.amount
                if amount and not scope.is_free[activity.task]:
                    if earliest(guide, activity.start) < earliest(guide, activity.end):
                        self.events.push_back(Event(activity.start, always(), -amount, activity.task, -1, -1, 0))
                        self.events.push_back(Event(activity.end, always(), amount, activity.task, -1, -1, 0))
            keep_supply(self.precedences, scope, self.events, capacity_of(self, resource), False)
        return True

    cdef int post(self, Scope scope) except -1 nogil:
        cdef int* bound = self.trail.bound.data()
        cdef int k
        self.horizon = self.lookup_shift = 0
        self.part.assign(self.size, Span(0, 0))
        for k in range(self.size):
            self.horizon = max(self.horizon, latest(bound, self.activities[k].start))
            self.horizon = max(self.horizon, latest(bound, self.activities[k].end))
            self.notify(2 * k)
            self.notify(2 * k + 1)
        while self.horizon >> self.lookup_shift >= max(256, self.size):
            self.lookup_shift += 1
        self.lookup.resize((self.horizon >> self.lookup_shift) + 1)
        rebuild(self)
        return True

    cdef void notify(self, int item) noexcept nogil:
        self.moved[self.moved_count] = item
        self.moved_count += not self.has_moved[item]
        self.is_awake = self.has_moved[item] = True

    cdef int propagate(self) except -1 nogil:
        cdef int* bound = self.trail.bound.data()
        cdef int k, item, count
        cdef Activity* activity
        self.raised = Span(INT32_MAX, 0)
        copy_vectors(self.capacity.data(), self.least_free.data(), self.blocks)
        for k in range(self.moved_count):
            if not self.variable_uses.empty():
                follow_demands(self, self.moved[k] >> 1, bound)
            if not grow_part(self, self.moved[k] >> 1, bound):
                return False
        if self.raised.end:
            suspect_those_in_reach(self, bound)
        count, self.moved_count = self.moved_count, 0
        for k in range(count):
            self.has_moved[self.moved[k]] = False
        self.trail.effort += 14 * count + 10
        for k in range(count):
            item = self.moved[k]
            activity = &self.activities[item >> 1]
            if item & 1:
                if self.part[item >> 1].end != latest(bound, activity.end) and not push_latest(self, item >> 1):
                    return False
            elif self.part[item >> 1].begin != earliest(bound, activity.start) or not self.part[item >> 1].end:
                if not push_earliest(self, item >> 1):
                    return False
        return self.variable_uses.empty() or not self.raised.end or cap_demands(self, bound)

    cdef void backtrack(self) noexcept nogil:
        """Shrink the parts of the activities whose bounds have fallen back."""
        cdef int* bound = self.trail.bound.data()
        cdef int k, activity
        cdef Span old, new
        for k in range(self.moved_count):
            self.has_moved[self.moved[k]] = False
            activity = self.moved[k] >> 1
            old, new = self.part[activity], compulsory(self, activity, bound)
            if old.begin != old.end:
                make_room(self)
                new = Span(max(old.begin, new.begin), min(old.end, new.end))
                if new.begin >= new.end:
                    release(self, activity, old)
                    new = Span(0, 0)
                else:
                    release(self, activity, Span(old.begin, new.begin))
                    release(self, activity, Span(new.end, old.end))
                self.part[activity] = new
            if not self.variable_uses.empty():
                follow_demands(self, activity, bound)
        # Parts whose demands have changed go back in once all others have shrunk. They fitted before.
        for k in range(0 if self.variable_uses.empty() else self.moved_count):
            activity = self.moved[k] >> 1
            new = compulsory(self, activity, bound)
            if new.begin < new.end and self.part[activity].begin == self.part[activity].end:
                grow_part(self, activity, bound)
        self.trail.effort += 12 * self.moved_count
        self.moved_count = 0

    cdef int explain(self, Reason* reason, Literal literal, int position, vector[Literal]& into) except -1 nogil:
        cdef int* bound = self.trail.bound.data()
        cdef int* wanted = self.trail.wanted.data()
        cdef int kind = reason.d & 3, subject = -1 if kind == OVERLOAD else reason.d >> 2
        cdef int64_t surplus = -1 - <int64_t>capacity_of(self, reason.a)
        cdef Activity* activity
        cdef Literal begun, lasts
        cdef Blocker blocker
        cdef Use* use
        cdef size_t j, k
        cdef int amount
        self.blockers.clear()
        for j in range(self.users[reason.a].size()):
            use = &self.users[reason.a][j]
            activity = &self.activities[use.activity]
            begun, lasts = at_most(activity.start, reason.b), at_least(activity.end, reason.c)
            if use.activity != subject and not (holds(bound, begun) & holds(bound, lasts)):
                continue
            amount = bound_before(self.trail, use.side, position) if use.side else use.amount
            if use.activity == subject:
                surplus += 1 - literal.value if kind == TAKES_LESS else amount
                if kind != STARTS_LATER:
                    into.push_back(at_most(activity.start, reason.c - 1))
                if kind != ENDS_SOONER:
                    into.push_back(at_least(activity.end, reason.b + 1))
                if kind != TAKES_LESS and use.side:
                    into.push_back(Literal(use.side, amount))
                continue
            blocker = Blocker(max(step_of(self.trail, begun), step_of(self.trail, lasts)), amount, use)
            if blocker.step >= position or not amount:
                continue
            surplus += amount
            if wanted[begun.side] >= begun.value and wanted[lasts.side] >= lasts.value:
                blocker.step = -1  # the nogood says as much already, so it comes free
            k = self.blockers.size()
            self.blockers.push_back(blocker)
            while k and self.blockers[k - 1].step < blocker.step:
                self.blockers[k] = self.blockers[k - 1]
                k -= 1
            self.blockers[k] = blocker
        for k in range(self.blockers.size()):  # do without those that came last, as far as the rest suffice
            if self.blockers[k].amount <= surplus:
                surplus -= self.blockers[k].amount
                self.blockers[k].amount = 0
        for blocker in self.blockers:
            if blocker.amount:
                activity = &self.activities[blocker.use.activity]
                into.push_back(at_most(activity.start, reason.b))
                into.push_back(at_least(activity.end, reason.c))
                if blocker.use.side:
                    into.push_back(Literal(blocker.use.side, blocker.amount - surplus))
                    surplus = 0
        self.trail.effort += 2 * self.users[reason.a].size() + 30 * self.blockers.size()
        return 0


cdef inline IntVector* demand_of(Cumulative self, int activity) noexcept nogil:
    return self.demands.data() + <size_t>activity * self.blocks


cdef inline int capacity_of(Cumulative self, int resource) noexcept nogil:
    return self.capacity[resource >> 2].get(resource & 3)


cdef inline Span compulsory(Cumulative self, int activity, int* bound) noexcept nogil:
    return Span(latest(bound, self.activities[activity].start), earliest(bound, self.activities[activity].end))


cdef inline int segment_at(Cumulative self, int time) noexcept nogil:
    cdef int k = self.lookup[time >> self.lookup_shift]
    while k + 1 < self.segments and self.begins[k + 1] <= time:
        k += 1
    return k


cdef inline IntVector* free_in(Cumulative self, int segment) noexcept nogil:
    return self.free.data() + <size_t>segment * self.blocks


cdef inline int cut_at(Cumulative self, int time) noexcept nogil:
    """The segment that begins at this time, made if need be."""
    cdef int k = segment_at(self, time)
    return k if self.begins[k] == time else split(self, k, time)


cdef int split(Cumulative self, int k, int time) noexcept nogil:
    cdef int later = self.segments - k, slot, slots = self.lookup.size()
    cdef int* lookup = self.lookup.data()
    memmove(&self.begins[k + 2], &self.begins[k + 1], later * sizeof(int))
    memmove(free_in(self, k + 1), free_in(self, k), later * sizeof(IntVector) * self.blocks)
    self.begins[k + 1] = time
    self.segments += 1
    for slot in range(((time - 1) >> self.lookup_shift) + 1, slots):
        lookup[slot] += 1
    self.trail.effort += 40 + later * self.blocks // 2 + slots // 16
    return k + 1


cdef inline void make_room(Cumulative self) noexcept nogil:
    """Cuts stay when their parts go, to be used again; they are cleared when there are too many."""
    if self.segments > SEGMENTS_AN_ACTIVITY * self.size:
        rebuild(self)


cdef void rebuild(Cumulative self) noexcept nogil:
    cdef int activity, k, first
    cdef Span part
    self.segments, self.begins[0], self.begins[1] = 1, 0, INT32_MAX
    copy_vectors(self.capacity.data(), free_in(self, 0), self.blocks)
    self.lookup.assign(self.lookup.size(), 0)
    for activity in range(self.size):
        part = self.part[activity]
        if part.begin < part.end:
            first = cut_at(self, part.begin)
            for k in range(first, cut_at(self, part.end)):
                take(demand_of(self, activity), free_in(self, k), self.blocks)


cdef inline void release(Cumulative self, int activity, Span span) noexcept nogil:
    cdef int k, first
    if span.begin < span.end:
        first = cut_at(self, span.begin)
        for k in range(first, cut_at(self, span.end)):
            give(demand_of(self, activity), free_in(self, k), self.blocks)


cdef inline void follow_demands(Cumulative self, int activity, int* bound) noexcept nogil:
    """If a demand has changed, take the activity's part out of the profile, to be put back by `grow_part`."""
    cdef IntVector* demand = demand_of(self, activity)
    cdef Use* use
    cdef int k
    for k in range(self.activities[activity].first_variable, self.activities[activity].end_variable):
        use = &self.variable_uses[k]
        if demand[use.resource >> 2].get(use.resource & 3) != bound[use.side]:
            release(self, activity, self.part[activity])
            self.part[activity] = Span(0, 0)
            demand[use.resource >> 2].set(use.resource & 3, bound[use.side])


cdef inline bint grow_part(Cumulative self, int activity, int* bound) noexcept nogil:
    cdef Span old = self.part[activity], new = compulsory(self, activity, bound)
    if new.begin >= new.end or (new.begin == old.begin and new.end == old.end):
        return True
    make_room(self)
    if old.begin == old.end:
        old = Span(new.end, new.end)
    if not occupy(self, activity, Span(new.begin, old.begin)):
        return False
    self.part[activity] = Span(new.begin, old.end)
    if not occupy(self, activity, Span(old.end, new.end)):
        return False
    self.part[activity] = new
    return True


cdef inline bint occupy(Cumulative self, int activity, Span span) noexcept nogil:
    """Add a piece of a part to the profile. On an overload, add nothing."""
    if span.begin == span.end:
        return True
    cdef IntVector* demand = demand_of(self, activity)
    cdef IntVector* free
    cdef int first = cut_at(self, span.begin), last = cut_at(self, span.end), blocks = self.blocks
    cdef int k, block, time
    for k in range(first, last):
        if not fits(demand, free_in(self, k), blocks):
            time = self.begins[k] + (self.begins[k + 1] - self.begins[k]) // 2
            return refute(
                self.trail, Reason(self.index, short_resource(demand, free_in(self, k)), time, time + 1, OVERLOAD)
            )
    for k in range(first, last):
        free = free_in(self, k)
        take(demand, free, blocks)
        for block in range(blocks):
            self.least_free[block].lower_to(free[block])
    self.raised = Span(min(self.raised.begin, span.begin), max(self.raised.end, span.end))
    self.trail.effort += 20 + 2 * blocks * (last - first)
    return True


cdef inline int short_resource(IntVector* demand, IntVector* free) noexcept nogil:
    cdef int block = 0
    while not (free[block] - demand[block]).negative():
        block += 1
    return 4 * block + lowest_bit((free[block] - demand[block]).negative())


cdef void suspect_those_in_reach(Cumulative self, int* bound) noexcept nogil:
    """Mark the bounds at which an activity would overlap what has risen, and might not fit."""
    cdef Activity* activities = self.activities.data()
    cdef Activity* activity
    cdef int* moved = self.moved.data()
    cdef char* has_moved = self.has_moved.data()
    cdef int* suspects = self.suspects.data()
    cdef IntVector* demands = self.demands.data()
    cdef IntVector* least_free = self.least_free.data()
    cdef int size = self.size, blocks = self.blocks, count = 0, index, k
    cdef int marked = self.moved_count, begin = self.raised.begin, end = self.raised.end
    cdef bint hit
    for index in range(size):
        activity = &activities[index]
        suspects[count] = index
        count += (earliest(bound, activity.start) < end) & (latest(bound, activity.end) > begin)
    for k in range(count):
        index = suspects[k]
        activity = &activities[index]
        hit = not fits(demands + <size_t>index * blocks, least_free, blocks)
        moved[marked] = 2 * index
        marked += hit & (earliest(bound, activity.end) > begin) & (not has_moved[2 * index])
        moved[marked] = 2 * index + 1
        marked += hit & (latest(bound, activity.start) < end) & (not has_moved[2 * index + 1])
    self.moved_count = marked
    self.trail.effort += size + 2 * count * blocks


cdef inline int push_earliest(Cumulative self, int index) except -1 nogil:
    cdef Activity* activity = &self.activities[index]
    cdef IntVector* demand = demand_of(self, index)
    cdef int* begins = self.begins.data()
    cdef int* bound = self.trail.bound.data()
    cdef int start = earliest(bound, activity.start), reach = earliest(bound, activity.end), end, k
    cdef Span own = self.part[index]
    if reach <= start:
        return True
    k = segment_at(self, reach - 1)
    while True:
        if not (fits(demand, free_in(self, k), self.blocks) or own.begin <= begins[k] < own.end):
            end = begins[k + 1]
            if not activity.length or (end - start) // (MOST_HOPS + 1) < reach - start:
                end = min(end, reach)
            if not imply(self.trail, at_least(activity.start, end), Reason(
                self.index, short_resource(demand, free_in(self, k)), min(end, reach) - 1, end, 4 * index + STARTS_LATER
            )):
                return False
            start, reach = end, earliest(bound, activity.end)
            if reach <= start:
                return True
            k = segment_at(self, reach - 1)
        elif begins[k] <= start:
            return True
        else:
            k -= 1


cdef inline int push_latest(Cumulative self, int index) except -1 nogil:
    cdef Activity* activity = &self.activities[index]
    cdef IntVector* demand = demand_of(self, index)
    cdef int* begins = self.begins.data()
    cdef int* bound = self.trail.bound.data()
    cdef int start = latest(bound, activity.start), reach = latest(bound, activity.end), begin, k
    cdef Span own = self.part[index]
    if reach <= start:
        return True
    k = segment_at(self, start)
    while True:
        if not (fits(demand, free_in(self, k), self.blocks) or own.begin <= begins[k] < own.end):
            begin = begins[k]
            if not activity.length or (start - begin) // MOST_HOPS < reach - start:
                begin = max(begin, start)
            if not imply(self.trail, at_most(activity.end, begin), Reason(
                self.index, short_resource(demand, free_in(self, k)), begin, max(begin, start) + 1,
                4 * index + ENDS_SOONER
            )):
                return False
            start, reach = latest(bound, activity.start), begin
            if reach <= start:
                return True
            k = segment_at(self, start)
        elif begins[k + 1] >= reach:
            return True
        else:
            k += 1


cdef int cap_demands(Cumulative self, int* bound) except -1 nogil:
    """A demand that is still open can take no more than is free during its activity's part."""
    cdef int k, most, least, room
    cdef Span part
    cdef Use use
    self.trail.effort += 2 * self.variable_uses.size()
    for use in self.variable_uses:
        part, least, most = self.part[use.activity], bound[use.side], -bound[use.side ^ 1]
        part = Span(max(part.begin, self.raised.begin), min(part.end, self.raised.end))
        if least == most or part.begin >= part.end:
            continue
        k = segment_at(self, part.begin)
        while self.begins[k] < part.end:
            room = least + free_in(self, k)[use.resource >> 2].get(use.resource & 3)
            if room < most:
                most = room
                imply(self.trail, Literal(use.side ^ 1, -room), Reason(
                    self.index, use.resource, self.begins[k], self.begins[k] + 1, 4 * use.activity + TAKES_LESS
                ))
            k += 1
    return True
