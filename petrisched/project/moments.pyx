"""Depth-first search of the net's states for a schedule that beats the best so far.

At each moment it tries the sets of activities that can start, most urgent first and "start it" before
"do without", and then jumps to the next moment at which something ends or becomes ready.

Every branch that it leaves is one in which no schedule meets the deadline; none is dropped for merely
having an equal elsewhere. That is why the rules below hold in any combination, and why any failed
state may be stored.
"""

cimport cython
from libc.stdint cimport INT32_MAX, int64_t, uint32_t, uint64_t
from libcpp.vector cimport vector

from petrisched.project.board cimport Board, Worker, goes_on
from petrisched.project.failures cimport Active, Failures, Snapshot
from petrisched.project.lanes cimport Lanes, copy_lanes, fits, give, scramble, take
from petrisched.project.plan cimport Link, Plan, demand_of
from petrisched.project.workload cimport Workload, toggle_fired

cdef enum:
    NEVER = -1


# An activity that has not started, though all its predecessors have.
cdef struct Enabled:
    int activity
    int ready_at
    int waiting_since  # it has been ready and has fitted ever since then, or NEVER


# Its lists lie on the search's stacks, from these positions up to those of the next moment.
cdef struct Moment:
    int now
    int soonest  # no activity ends or becomes ready before this
    size_t enabled, active, started
    int64_t effort  # spent before it


@cython.final
cdef class MomentSearch(Worker):
    cdef Plan plan
    cdef int direction, deadline
    cdef public int64_t aim  # a tighter deadline to search with, or -1
    cdef int64_t head_changes, stack_bytes
    cdef bint remember, look_ahead, left_shift, weigh_work
    cdef readonly Failures failures
    cdef Workload workload
    cdef vector[int64_t] earliest, latest, starts, longest_lag

    cdef vector[Moment] moments
    cdef vector[Enabled] enabled  # each moment's, by latest start
    cdef vector[Active] active  # what each moment inherits, by end
    cdef vector[size_t] started  # what each moment has started, as positions in `enabled`
    cdef vector[Lanes] free  # for each moment
    cdef size_t cursor  # the next of the newest moment's enabled activities to decide on

    cdef vector[int] ends, unfired_before
    cdef vector[uint32_t] fired
    cdef vector[uint64_t] digest_of
    cdef uint64_t digest

    def __init__(self, Board board, Plan plan, int direction, int64_t memory, rules):
        cdef int activity
        cdef Link link
        self.board, self.plan, self.direction, self.aim = board, plan, direction, -1
        self.remember, self.look_ahead = "failures" in rules, "one-more" in rules
        self.left_shift, self.weigh_work = "left-shift" in rules, "workload" in rules
        self.failures = Failures(plan.size, memory * 3 // 4)
        self.stack_bytes = max(memory // 8, 1 << 16)
        self.workload = Workload(plan)
        self.earliest.resize(plan.size)
        self.latest.resize(plan.size)
        self.starts.resize(plan.size)
        self.longest_lag.resize(plan.size)
        for activity in range(plan.size):
            self.digest_of.push_back(scramble(activity))
            for link in plan.after[activity]:
                self.longest_lag[activity] = max(self.longest_lag[activity], link.gap - plan.duration[activity])

    cdef int work(self) except -1 nogil:
        if self.moments.empty() or self.head_changes != self.board.head_changes.load():
            self.restart()
        while not self.moments.empty() and goes_on(self):
            if self.deadline != self.aimed(self.board.deadline()):
                self.restart()
            elif not (self.start_what_fits() and self.jump()):
                self.backtrack()
            self.effort += self.failures.effort + self.workload.effort
            self.failures.effort = self.workload.effort = 0
        if self.moments.empty():
            self.board.refute(self.deadline)
        return 0

    cdef inline int64_t aimed(self, int64_t deadline) noexcept nogil:
        return self.aim if 0 <= self.aim < deadline else deadline

    cdef int restart(self) except -1 nogil:
        """Begin again with the current deadline and windows. The stored failures lead straight back."""
        cdef int activity, size = self.plan.size
        self.head_changes = self.board.head_changes.load()
        cdef int64_t deadline = self.board.read_windows(self.direction, self.earliest.data(), self.latest.data())
        self.deadline = self.aimed(deadline)
        for activity in range(size):
            self.latest[activity] -= deadline - self.deadline
        self.effort += 100 * size
        self.moments.clear()
        if not self.close_windows():
            return 0
        self.workload.reset(self.latest.data(), self.deadline)
        self.ends.assign(size, NEVER)
        self.fired.assign((size + 31) // 32, 0)
        self.unfired_before.clear()
        for activity in range(size):
            self.unfired_before.push_back(self.plan.before[activity].size())
        self.digest = self.cursor = 0
        self.active.clear()
        self.started.clear()
        self.enabled.assign(1, Enabled(self.plan.first, 0, NEVER))
        self.free = self.plan.capacity
        self.moments.push_back(Moment(0, 0, 0, 0, 0, self.effort))
        return 0

    cdef bint close_windows(self) noexcept nogil:
        """Make the latest starts agree with precedence; then no time in the search passes the deadline."""
        cdef int k, activity
        cdef Link link
        for k in range(self.plan.size - 1, -1, -1):
            activity = self.plan.order[k]
            for link in self.plan.after[activity]:
                self.latest[activity] = min(self.latest[activity], self.latest[link.other] - link.gap)
            if self.latest[activity] < self.earliest[activity]:
                return False
        return True

    cdef inline Lanes* free_now(self) noexcept nogil:
        return self.free.data() + (self.moments.size() - 1) * self.plan.blocks

    cdef inline bint may_start(self, Enabled* item, int now) noexcept nogil:
        # Left shift: one that has been waiting could move to the moment before. That schedule lies in
        # a branch that has already failed.
        return item.ready_at <= now and item.waiting_since == NEVER and self.earliest[item.activity] <= now

    cdef int start_what_fits(self) except -1 nogil:
        """Start each undecided activity that can. False if one that cannot has no time to wait."""
        cdef Moment* moment = &self.moments.back()
        cdef Lanes* free = self.free_now()
        cdef Lanes* demand
        cdef Enabled* item
        cdef size_t k
        for k in range(self.cursor, self.enabled.size()):
            item = &self.enabled[k]
            demand = demand_of(self.plan, item.activity)
            if self.may_start(item, moment.now) and fits(demand, free, self.plan.blocks):
                take(demand, free, self.plan.blocks)
                self.started.push_back(k)
                self.set_fired(item.activity, moment.now + self.plan.duration[item.activity])
            elif self.latest[item.activity] < moment.soonest:
                return False
        return True

    cdef inline void set_fired(self, int activity, int end) noexcept nogil:
        """Fire the activity, or with NEVER take that back."""
        cdef int change = 1 if end == NEVER else -1
        cdef Link link
        self.ends[activity] = end
        self.toggle(activity)
        toggle_fired(self.workload, activity)
        for link in self.plan.after[activity]:
            self.unfired_before[link.other] += change
        self.effort += 10 + self.plan.after[activity].size()

    cdef inline void toggle(self, int activity) noexcept nogil:
        self.fired[activity >> 5] ^= 1U << (activity & 31)
        self.digest ^= self.digest_of[activity]

    cdef int backtrack(self) except -1 nogil:
        """Take back the latest start that can wait, and store the moments that have no choice left."""
        cdef Moment* moment
        cdef Snapshot state
        cdef int activity
        while not self.moments.empty():
            moment = &self.moments.back()
            while self.started.size() > moment.started:
                self.cursor = self.started.back() + 1
                self.started.pop_back()
                activity = self.enabled[self.cursor - 1].activity
                give(demand_of(self.plan, activity), self.free_now(), self.plan.blocks)
                self.set_fired(activity, NEVER)
                # An activity that uses nothing is in nobody's way, so waiting cannot succeed where starting failed.
                if self.plan.uses_resources[activity] and self.latest[activity] >= moment.soonest:
                    return 0
            if self.remember:
                state = self.snapshot(moment)
                self.failures.add(&state, self.effort - moment.effort)
            self.drop_lists(moment)
            self.moments.pop_back()
        return 0

    cdef inline int drop_lists(self, Moment* moment) except -1 nogil:
        self.enabled.resize(moment.enabled)
        self.active.resize(moment.active)
        return 0

    cdef inline Snapshot snapshot(self, Moment* moment) noexcept nogil:
        return Snapshot(
            self.digest, self.fired.data(), self.deadline, moment.now,
            self.active.data() + moment.active, self.active.size() - moment.active, self.ends.data(),
        )

    cdef int jump(self) except -1 nogil:
        """Go on to the next moment. False if that state is sure to fail."""
        cdef Moment moment = Moment(
            INT32_MAX, INT32_MAX, self.enabled.size(), self.active.size(), self.started.size(), self.effort
        )
        if self.ends[self.plan.last] != NEVER:
            return self.offer_schedule()
        self.effort += 40 + 6 * (moment.enabled - self.moments.back().enabled)
        self.failures.expect(self.digest)
        if not self.advance(&moment) or self.is_refuted(&moment):
            self.drop_lists(&moment)
            return False
        self.expanded += 1
        self.moments.push_back(moment)
        self.cursor = moment.enabled
        self.note_free_and_soonest()
        if (
            self.enabled.size() * sizeof(Enabled) + self.active.size() * sizeof(Active)
            + self.free.size() * sizeof(Lanes) > <size_t>self.stack_bytes
        ):
            raise MemoryError
        return True

    cdef bint offer_schedule(self) noexcept nogil:
        cdef int activity
        for activity in range(self.plan.size):
            self.starts[activity] = self.ends[activity] - self.plan.duration[activity]
        self.board.offer(self.starts.data(), self.direction)
        return True

    cdef int advance(self, Moment* moment) except -1 nogil:
        """Find the next moment's time and fill its lists. False if an activity is left behind."""
        cdef Moment* before = &self.moments.back()
        cdef Lanes* free = self.free_now()
        cdef bint found = False
        cdef Enabled item
        cdef size_t k
        cdef int activity, end
        for k in range(before.active, moment.active):
            if self.active[k].end > before.now:
                moment.now, found = min(moment.now, self.active[k].end), True
        for k in range(before.enabled, moment.enabled):
            item = self.enabled[k]
            if self.ends[item.activity] != NEVER:
                if self.ends[item.activity] > before.now:
                    moment.now, found = min(moment.now, self.ends[item.activity]), True
                continue
            if item.ready_at > before.now:
                moment.now, found = min(moment.now, item.ready_at), True
            elif not (self.left_shift and fits(demand_of(self.plan, item.activity), free, self.plan.blocks)):
                item.waiting_since = NEVER
            elif item.waiting_since == NEVER:
                item.waiting_since = before.now
            self.enabled.push_back(item)
        for k in range(before.started, moment.started):
            found |= self.enable_successors(self.enabled[self.started[k]].activity, moment)
        if not found:
            return False

        for k in range(moment.enabled, self.enabled.size()):
            item = self.enabled[k]
            if self.latest[item.activity] < moment.now:
                return False
            # One that would have fitted whole while it waited could move there, into a failed branch.
            if item.waiting_since != NEVER and item.waiting_since + self.plan.duration[item.activity] <= moment.now:
                return False
        for k in range(before.active, moment.active):
            if self.active[k].clear > moment.now:
                self.active.push_back(Active(self.active[k].activity, self.active[k].end, self.active[k].clear))
        for k in range(before.started, moment.started):
            activity = self.enabled[self.started[k]].activity
            end = self.ends[activity]
            if end + self.longest_lag[activity] > moment.now:
                self.insert_active(Active(activity, end, end + self.longest_lag[activity]), moment.active)
        return True

    cdef inline int enable_successors(self, int activity, Moment* moment) except -1 nogil:
        """List the successors that waited for nothing else. True if there is one."""
        cdef Link link, other
        cdef int ready_at
        cdef size_t k
        cdef bint found = False
        for link in self.plan.after[activity]:
            if self.unfired_before[link.other]:
                continue
            ready_at = 0
            for other in self.plan.before[link.other]:
                ready_at = max(ready_at, self.ends[other.other] - self.plan.duration[other.other] + other.gap)
            k = self.enabled.size()
            while k > moment.enabled and self.more_urgent(link.other, self.enabled[k - 1].activity):
                k -= 1
            if k == moment.enabled or self.enabled[k - 1].activity != link.other:
                self.enabled.insert(self.enabled.begin() + k, Enabled(link.other, ready_at, NEVER))
                moment.now, found = min(moment.now, ready_at), True
        return found

    cdef inline bint more_urgent(self, int a, int b) noexcept nogil:
        return self.latest[a] < self.latest[b] or (self.latest[a] == self.latest[b] and a < b)

    cdef inline int insert_active(self, Active item, size_t first) except -1 nogil:
        cdef size_t k = self.active.size()
        self.active.push_back(item)
        while k > first and self.active[k - 1].end > item.end:
            self.active[k] = self.active[k - 1]
            k -= 1
        self.active[k] = item
        return 0

    cdef bint is_refuted(self, Moment* moment) noexcept nogil:
        cdef Snapshot state = self.snapshot(moment)
        cdef bint refuted
        cdef size_t k
        cdef int activity
        if self.remember and self.failures.refutes(&state):
            return True
        if self.look_ahead:
            for k in range(moment.enabled, self.enabled.size()):
                self.failures.expect(self.digest ^ self.digest_of[self.enabled[k].activity])
        if self.weigh_work and self.workload.overloaded(moment.now, state.active, state.active_count):
            return True
        if self.look_ahead:
            # A failed state that had one more activity behind it, wholly, was better off still.
            for k in range(moment.enabled, self.enabled.size()):
                activity = self.enabled[k].activity
                self.toggle(activity)
                state.digest = self.digest
                refuted = self.failures.refutes(&state)
                self.toggle(activity)
                if refuted:
                    return True
        return False

    cdef int note_free_and_soonest(self) except -1 nogil:
        """An activity that does not start now starts after the next end, or could move back to now."""
        cdef Moment* moment = &self.moments.back()
        cdef Enabled* item
        cdef size_t k
        self.free.resize(self.moments.size() * self.plan.blocks)
        cdef Lanes* free = self.free_now()
        copy_lanes(self.plan.capacity.data(), free, self.plan.blocks)
        for k in range(moment.active, self.active.size()):
            if self.active[k].end > moment.now:
                take(demand_of(self.plan, self.active[k].activity), free, self.plan.blocks)
                moment.soonest = min(moment.soonest, self.active[k].end)
        for k in range(moment.enabled, self.enabled.size()):
            item = &self.enabled[k]
            if item.ready_at > moment.now:
                moment.soonest = min(moment.soonest, item.ready_at)
            elif self.may_start(item, moment.now):
                moment.soonest = min(moment.soonest, moment.now + self.plan.duration[item.activity])
        return 0
