"""Depth-first branch and bound over the net's states for a schedule that beats the best so far.

At each moment it tries the sets of activities that can start, most urgent first and "start it" before
"do without", and then jumps to the next moment at which something ends or becomes ready.

Every branch that it leaves is one in which no schedule meets the deadline; none is dropped for merely
having an equal elsewhere. That is why the rules below hold in any combination, and why any failed
state may be stored.
"""

cimport cython
from libc.stdint cimport INT32_MAX, int64_t, uint32_t, uint64_t
from libcpp.vector cimport vector

from petrisched.methods.project.time_windows cimport TimeWindows, Worker, goes_on
from petrisched.methods.project.cutsets cimport Active, Cutsets, Snapshot
from petrisched.engine.simd cimport IntVector, copy_vectors, fits, give, scramble, take
from petrisched.methods.project.instance cimport Link, Instance, demand_of
from petrisched.methods.project.workload cimport Workload, toggle_fired

cdef enum:
    NEVER = -1


# An activity that has not started, though all its predecessors have.
cdef struct Enabled:
    int activity
    int ready_at
    int waiting_since  # it has been ready and has fitted ever since then, or NEVER


# A decision point. Its lists lie on the search's stacks, from these positions up to those of the next.
cdef struct Node:
    int now
    int soonest  # no activity ends or becomes ready before this
    size_t enabled, active, started
    int64_t effort  # spent before it


@cython.final
cdef class BranchAndBound(Worker):
    cdef Instance instance
    cdef int direction, deadline
    cdef public int64_t aim  # a tighter deadline to search with, or -1
    cdef int64_t head_changes, stack_bytes
    cdef bint remember, look_ahead, left_shift, weigh_work
    cdef readonly Cutsets cutsets
    cdef Workload workload
    cdef vector[int64_t] earliest, latest, starts, longest_lag

    cdef vector[Node] path
    cdef vector[Enabled] enabled  # each moment's, by latest start
    cdef vector[Active] active  # what each moment inherits, by end
    cdef vector[size_t] started  # what each moment has started, as positions in `enabled`
    cdef vector[IntVector] free  # for each moment
    cdef size_t cursor  # the next of the newest moment's enabled activities to decide on

    cdef vector[int] ends, unfired_before
    cdef vector[uint32_t] fired
    cdef vector[uint64_t] digest_of
    cdef uint64_t digest

    def __init__(self, TimeWindows windows, Instance instance, int direction, int64_t memory, rules):
        cdef int activity
        cdef Link link
        self.windows, self.instance, self.direction, self.aim = windows, instance, direction, -1
        self.remember, self.look_ahead = "cutsets" in rules, "one-more" in rules
        self.left_shift, self.weigh_work = "left-shift" in rules, "workload" in rules
        self.cutsets = Cutsets(instance.size, memory * 3 // 4)
        self.stack_bytes = max(memory // 8, 1 << 16)
        self.workload = Workload(instance)
        self.earliest.resize(instance.size)
        self.latest.resize(instance.size)
        self.starts.resize(instance.size)
        self.longest_lag.resize(instance.size)
        for activity in range(instance.size):
            self.digest_of.push_back(scramble(activity))
            for link in instance.after[activity]:
                self.longest_lag[activity] = max(self.longest_lag[activity], link.gap - instance.duration[activity])

    cdef int work(self) except -1 nogil:
        if self.path.empty() or self.head_changes != self.windows.head_changes.load():
            self.restart()
        while not self.path.empty() and goes_on(self):
            if self.deadline != self.aimed(self.windows.deadline()):
                self.restart()
            elif not (self.start_what_fits() and self.jump()):
                self.backtrack()
            self.effort += self.cutsets.effort + self.workload.effort
            self.cutsets.effort = self.workload.effort = 0
        if self.path.empty():
            self.windows.refute(self.deadline)
        return 0

    cdef inline int64_t aimed(self, int64_t deadline) noexcept nogil:
        return self.aim if 0 <= self.aim < deadline else deadline

    cdef int restart(self) except -1 nogil:
        """Begin again with the current deadline and windows. The stored failures lead straight back."""
        cdef int activity, size = self.instance.size
        self.head_changes = self.windows.head_changes.load()
        cdef int64_t deadline = self.windows.read_windows(self.direction, self.earliest.data(), self.latest.data())
        self.deadline = self.aimed(deadline)
        for activity in range(size):
            self.latest[activity] -= deadline - self.deadline
        self.effort += 100 * size
        self.path.clear()
        if not self.close_windows():
            return 0
        self.workload.reset(self.latest.data(), self.deadline)
        self.ends.assign(size, NEVER)
        self.fired.assign((size + 31) // 32, 0)
        self.unfired_before.clear()
        for activity in range(size):
            self.unfired_before.push_back(self.instance.before[activity].size())
        self.digest = self.cursor = 0
        self.active.clear()
        self.started.clear()
        self.enabled.assign(1, Enabled(self.instance.first, 0, NEVER))
        self.free = self.instance.capacity
        self.path.push_back(Node(0, 0, 0, 0, 0, self.effort))
        return 0

    cdef bint close_windows(self) noexcept nogil:
        """Make the latest starts agree with precedence; then no time in the search passes the deadline."""
        cdef int k, activity
        cdef Link link
        for k in range(self.instance.size - 1, -1, -1):
            activity = self.instance.order[k]
            for link in self.instance.after[activity]:
                self.latest[activity] = min(self.latest[activity], self.latest[link.other] - link.gap)
            if self.latest[activity] < self.earliest[activity]:
                return False
        return True

    cdef inline IntVector* free_now(self) noexcept nogil:
        return self.free.data() + (self.path.size() - 1) * self.instance.blocks

    cdef inline bint may_start(self, Enabled* item, int now) noexcept nogil:
        # Left shift: one that has been waiting could move to the moment before. That schedule lies in
        # a branch that has already failed.
        return item.ready_at <= now and item.waiting_since == NEVER and self.earliest[item.activity] <= now

    cdef int start_what_fits(self) except -1 nogil:
        """Start each undecided activity that can. False if one that cannot has no time to wait."""
        cdef Node* node = &self.path.back()
        cdef IntVector* free = self.free_now()
        cdef IntVector* demand
        cdef Enabled* item
        cdef size_t k
        for k in range(self.cursor, self.enabled.size()):
            item = &self.enabled[k]
            demand = demand_of(self.instance, item.activity)
            if self.may_start(item, node.now) and fits(demand, free, self.instance.blocks):
                take(demand, free, self.instance.blocks)
                self.started.push_back(k)
                self.set_fired(item.activity, node.now + self.instance.duration[item.activity])
            elif self.latest[item.activity] < node.soonest:
                return False
        return True

    cdef inline void set_fired(self, int activity, int end) noexcept nogil:
        """Fire the activity, or with NEVER take that back."""
        cdef int change = 1 if end == NEVER else -1
        cdef Link link
        self.ends[activity] = end
        self.toggle(activity)
        toggle_fired(self.workload, activity)
        for link in self.instance.after[activity]:
            self.unfired_before[link.other] += change
        self.effort += 10 + self.instance.after[activity].size()

    cdef inline void toggle(self, int activity) noexcept nogil:
        self.fired[activity >> 5] ^= 1U << (activity & 31)
        self.digest ^= self.digest_of[activity]

    cdef int backtrack(self) except -1 nogil:
        """Take back the latest start that can wait, and store the moments that have no choice left."""
        cdef Node* node
        cdef Snapshot state
        cdef int activity
        while not self.path.empty():
            node = &self.path.back()
            while self.started.size() > node.started:
                self.cursor = self.started.back() + 1
                self.started.pop_back()
                activity = self.enabled[self.cursor - 1].activity
                give(demand_of(self.instance, activity), self.free_now(), self.instance.blocks)
                self.set_fired(activity, NEVER)
                # An activity that uses nothing is in nobody's way, so waiting cannot succeed where starting failed.
                if self.instance.uses_resources[activity] and self.latest[activity] >= node.soonest:
                    return 0
            if self.remember:
                state = self.snapshot(node)
                self.cutsets.add(&state, self.effort - node.effort)
            self.drop_lists(node)
            self.path.pop_back()
        return 0

    cdef inline int drop_lists(self, Node* node) except -1 nogil:
        self.enabled.resize(node.enabled)
        self.active.resize(node.active)
        return 0

    cdef inline Snapshot snapshot(self, Node* node) noexcept nogil:
        return Snapshot(
            self.digest, self.fired.data(), self.deadline, node.now,
            self.active.data() + node.active, self.active.size() - node.active, self.ends.data(),
        )

    cdef int jump(self) except -1 nogil:
        """Go on to the next moment. False if that state is sure to fail."""
        cdef Node node = Node(
            INT32_MAX, INT32_MAX, self.enabled.size(), self.active.size(), self.started.size(), self.effort
        )
        if self.ends[self.instance.last] != NEVER:
            return self.offer_schedule()
        self.effort += 40 + 6 * (node.enabled - self.path.back().enabled)
        self.cutsets.expect(self.digest)
        if not self.advance(&node) or self.is_refuted(&node):
            self.drop_lists(&node)
            return False
        self.expanded += 1
        self.path.push_back(node)
        self.cursor = node.enabled
        self.note_free_and_soonest()
        if (
            self.enabled.size() * sizeof(Enabled) + self.active.size() * sizeof(Active)
            + self.free.size() * sizeof(IntVector) > <size_t>self.stack_bytes
        ):
            raise MemoryError
        return True

    cdef int offer_schedule(self) except -1 nogil:
        cdef int activity
        for activity in range(self.instance.size):
            self.starts[activity] = self.ends[activity] - self.instance.duration[activity]
        self.windows.offer(self.starts.data(), self.direction)
        return True

    cdef int advance(self, Node* node) except -1 nogil:
        """Find the next moment's time and fill its lists. False if an activity is left behind."""
        cdef Node* before = &self.path.back()
        cdef IntVector* free = self.free_now()
        cdef bint found = False
        cdef Enabled item
        cdef size_t k
        cdef int activity, end
        for k in range(before.active, node.active):
            if self.active[k].end > before.now:
                node.now, found = min(node.now, self.active[k].end), True
        for k in range(before.enabled, node.enabled):
            item = self.enabled[k]
            if self.ends[item.activity] != NEVER:
                if self.ends[item.activity] > before.now:
                    node.now, found = min(node.now, self.ends[item.activity]), True
                continue
            if item.ready_at > before.now:
                node.now, found = min(node.now, item.ready_at), True
            elif not (self.left_shift and fits(demand_of(self.instance, item.activity), free, self.instance.blocks)):
                item.waiting_since = NEVER
            elif item.waiting_since == NEVER:
                item.waiting_since = before.now
            self.enabled.push_back(item)
        for k in range(before.started, node.started):
            found |= self.enable_successors(self.enabled[self.started[k]].activity, node)
        if not found:
            return False

        for k in range(node.enabled, self.enabled.size()):
            item = self.enabled[k]
            if self.latest[item.activity] < node.now:
                return False
            # One that would have fitted whole while it waited could move there, into a failed branch.
            if item.waiting_since != NEVER and item.waiting_since + self.instance.duration[item.activity] <= node.now:
                return False
        for k in range(before.active, node.active):
            if self.active[k].clear > node.now:
                self.active.push_back(Active(self.active[k].activity, self.active[k].end, self.active[k].clear))
        for k in range(before.started, node.started):
            activity = self.enabled[self.started[k]].activity
            end = self.ends[activity]
            if end + self.longest_lag[activity] > node.now:
                self.insert_active(Active(activity, end, end + self.longest_lag[activity]), node.active)
        return True

    cdef inline int enable_successors(self, int activity, Node* node) except -1 nogil:
        """List the successors that waited for nothing else. True if there is one."""
        cdef Link link, other
        cdef int ready_at
        cdef size_t k
        cdef bint found = False
        for link in self.instance.after[activity]:
            if self.unfired_before[link.other]:
                continue
            ready_at = 0
            for other in self.instance.before[link.other]:
                ready_at = max(ready_at, self.ends[other.other] - self.instance.duration[other.other] + other.gap)
            k = self.enabled.size()
            while k > node.enabled and self.more_urgent(link.other, self.enabled[k - 1].activity):
                k -= 1
            if k == node.enabled or self.enabled[k - 1].activity != link.other:
                self.enabled.insert(self.enabled.begin() + k, Enabled(link.other, ready_at, NEVER))
                node.now, found = min(node.now, ready_at), True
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

    cdef bint is_refuted(self, Node* node) noexcept nogil:
        cdef Snapshot state = self.snapshot(node)
        cdef bint refuted
        cdef size_t k
        cdef int activity
        if self.remember and self.cutsets.refutes(&state):
            return True
        if self.look_ahead:
            for k in range(node.enabled, self.enabled.size()):
                self.cutsets.expect(self.digest ^ self.digest_of[self.enabled[k].activity])
        if self.weigh_work and self.workload.overloaded(node.now, state.active, state.active_count):
            return True
        if self.look_ahead:
            # A failed state that had one more activity behind it, wholly, was better off still.
            for k in range(node.enabled, self.enabled.size()):
                activity = self.enabled[k].activity
                self.toggle(activity)
                state.digest = self.digest
                refuted = self.cutsets.refutes(&state)
                self.toggle(activity)
                if refuted:
                    return True
        return False

    cdef int note_free_and_soonest(self) except -1 nogil:
        """An activity that does not start now starts after the next end, or could move back to now."""
        cdef Node* node = &self.path.back()
        cdef Enabled* item
        cdef size_t k
        self.free.resize(self.path.size() * self.instance.blocks)
        cdef IntVector* free = self.free_now()
        copy_vectors(self.instance.capacity.data(), free, self.instance.blocks)
        for k in range(node.active, self.active.size()):
            if self.active[k].end > node.now:
                take(demand_of(self.instance, self.active[k].activity), free, self.instance.blocks)
                node.soonest = min(node.soonest, self.active[k].end)
        for k in range(node.enabled, self.enabled.size()):
            item = &self.enabled[k]
            if item.ready_at > node.now:
                node.soonest = min(node.soonest, item.ready_at)
            elif self.may_start(item, node.now):
                node.soonest = min(node.soonest, node.now + self.instance.duration[item.activity])
        return 0
