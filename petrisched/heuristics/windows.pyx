"""Time windows of the firings that the goal still needs, and the work that must fit inside them.

Of each operation, take the firings that end first, as many as are needed. None starts before its head,
the time at which the relaxed net has its inputs, and each is followed by its tail, the least time of
the needed firings that wait for it. An alternative that cannot be one of these firings, for the deadline
or for a budget, is ruled out, which lengthens heads and tails and pins work to single resources.
"""

from libcpp.algorithm cimport fill, pop_heap, push_heap, sort

from petrisched.engine.firing cimport NEVER
from petrisched.engine.states cimport State
from petrisched.heuristics.operations cimport capped_sum, firings_for

cdef enum:
    ROUNDS = 4
    # These keep time times capacity, and sums of work, within 64 bits. A cap only weakens the bound.
    LARGEST_CAPACITY = 1 << 19
cdef int64_t LATEST_DEADLINE = <int64_t>1 << 40
cdef int64_t MOST_WORK = <int64_t>1 << 40


cdef inline int64_t capped_work(int64_t firings, int64_t each) noexcept nogil:
    if firings == 1:
        return min(each, MOST_WORK)
    return MOST_WORK if each > MOST_WORK // firings else firings * each


cdef inline bint by_head(const Work& a, const Work& b) noexcept nogil:
    return a.head < b.head


cdef inline int64_t ready_at(Windows self, Marking marking, Group arc) noexcept nogil:
    """When the place can first have the arc's tokens: those that it holds, or a new one."""
    cdef int32_t i = self.first_group[arc.place]
    if self.operations.held[arc.place] < arc.count:
        return self.made_at[arc.place]
    while arc.count > marking.groups[i].count:
        arc.count -= marking.groups[i].count
        i += 1
    return min(<int64_t>marking.groups[i].delay, self.made_at[arc.place])


cdef bint find_tails(Windows self) noexcept nogil:
    """Retrace `count_needs`. The tokens that a place must supply are all due `after` before the end.

    Return False if a needed operation has no alternative left.
    """
    cdef int64_t tail, shortest, need, lacking
    cdef int32_t i, o, p, t
    cdef Group arc
    for p in range(self.net.place_count):
        self.demand[p] = self.net.goal_least[p]
        self.after[p] = 0 if self.demand[p] else NEVER
    for i in range(<int32_t>self.needed.size() - 1, -1, -1):
        o, tail, shortest = self.needed[i], 0, NEVER
        need = self.operations.need[o]
        for arc in self.operations.gives[o]:
            lacking = self.demand[arc.place] - self.operations.held[arc.place]
            if self.operations.maker[arc.place] == o and lacking > 0:
                if firings_for(lacking, arc.count) == need:
                    tail = max(tail, arc.delay + self.after[arc.place])
        self.tails[o] = tail
        for t in self.operations.alternatives[o]:
            if not self.ruled_out[t]:
                shortest = min(shortest, self.net.durations[t])
        if shortest == NEVER:
            return False
        for arc in self.operations.takes[o]:
            self.demand[arc.place] = capped_sum(self.demand[arc.place], need * arc.count)
            self.after[arc.place] = min(self.after[arc.place], shortest + tail)
    return True


cdef inline bint out_of_reach(Windows self, int32_t o) noexcept nogil:
    cdef Group arc
    for arc in self.operations.takes[o]:
        if self.operations.held[arc.place] < arc.count and self.made_at[arc.place] >= NEVER:
            return True
    return False


cdef int64_t find_heads(Windows self, Marking marking) noexcept nogil:
    """Return the longest path through a needed operation or to a goal place."""
    cdef int64_t head, end, longest = 0, total = 0
    cdef int32_t o, p, t
    cdef bint needed
    cdef Group arc
    for p in range(self.net.place_count):
        self.made_at[p] = self.made_out_of_turn[p]
    for o in range(self.operations.count):
        needed, end = self.operations.need[o] > 0, NEVER
        if not needed and out_of_reach(self, o):
            continue
        for t in self.operations.alternatives[o]:
            if self.ruled_out[t]:
                continue
            head = 0
            for arc in self.net.inputs[t]:
                head = max(head, ready_at(self, marking, arc))
            if self.has_dates:
                head = self.earliest_start(t, head)
            if needed and head + self.net.durations[t] + self.tails[o] > self.deadline:
                self.ruled_out[t] = True
                self.used_deadline |= head < NEVER
                self.newly_late += 1
            else:
                self.heads[t] = head
                end = min(end, head + self.net.durations[t])
        if needed:
            if end >= NEVER:
                return NEVER
            longest = max(longest, end + self.tails[o])
        for arc in self.operations.gives[o]:
            self.made_at[arc.place] = min(self.made_at[arc.place], end + arc.delay)
    for p in self.goal_places:
        if self.operations.held[p] < self.net.goal_least[p]:
            end = self.made_at[p]
        else:
            end = marking.groups[self.first_group[p]].delay
        longest = max(longest, end)
        total = capped_sum(total, end)
    self.mean = <double>total / max(self.goal_places.size(), <size_t>1)
    return longest


cdef int check_budgets(Windows self) noexcept nogil:
    """Rule out what costs more than the cheapest choices leave. Return how many, or -1 if those overspend."""
    cdef int32_t b, o, t, ruled_out = 0
    cdef Group arc
    for b in range(<int32_t>self.budgets.size()):
        t = self.budget_places[b]
        self.budgets[b].slack = self.operations.held[t] - self.net.goal_least[t]
    for o in self.needed:
        t = find_least_spending(self, o)
        if t < 0:
            return -1
        for arc in self.spends[t]:
            self.budgets[arc.place].slack -= self.operations.need[o] * self.budgets[arc.place].least
            if self.budgets[arc.place].slack < 0:
                return -1
    for o in self.needed:
        find_least_spending(self, o)
        for t in self.operations.alternatives[o]:
            for arc in self.spends[t]:
                if arc.count - self.budgets[arc.place].least > self.budgets[arc.place].slack:
                    ruled_out += not self.ruled_out[t]
                    self.ruled_out[t] = True
    return ruled_out


cdef int32_t find_least_spending(Windows self, int32_t o) noexcept nogil:
    """Set `least` in each budget that an alternative spends. Return one that is not ruled out, or -1."""
    cdef int32_t t, some = -1, alive = 0
    cdef Group arc
    for t in self.operations.alternatives[o]:
        for arc in self.spends[t]:
            self.budgets[arc.place].least, self.budgets[arc.place].users = NEVER, 0
    for t in self.operations.alternatives[o]:
        if not self.ruled_out[t]:
            some, alive = t, alive + 1
            for arc in self.spends[t]:
                self.budgets[arc.place].least = min(self.budgets[arc.place].least, arc.count)
                self.budgets[arc.place].users += 1
    for t in self.operations.alternatives[o]:
        for arc in self.spends[t]:
            if self.budgets[arc.place].users < alive:
                self.budgets[arc.place].least = 0
    return some


cdef int64_t gather_work(Windows self) except -1 nogil:
    """Give each resource the work that no alternative avoids. Return the least work on all together."""
    cdef int64_t head, tail, amount, least, total = 0
    cdef int32_t r, o, t, some = 0, alive
    cdef Load* load
    cdef Group arc
    for r in range(<int32_t>self.loads.size()):
        self.works[r].clear()
        self.loads[r] = Load(
            self.operations.held[self.resource_places[r]], Work(NEVER, 0, NEVER), NEVER, NEVER, NEVER, 0
        )
    for o in self.needed:
        head, tail, least, alive = NEVER, self.tails[o], NEVER, 0
        for t in self.operations.alternatives[o]:
            if self.ruled_out[t]:
                continue
            head, some, alive, amount = min(head, self.heads[t]), t, alive + 1, 0
            for arc in self.uses[t]:
                load = &self.loads[arc.place]
                load.least, load.users = min(load.least, arc.count), load.users + 1
                load.head, load.tail = min(load.head, self.heads[t]), min(load.tail, tail)
                amount += arc.count
            least = min(least, amount)
        total += capped_work(self.operations.need[o], least)
        for arc in self.uses[some]:
            load = &self.loads[arc.place]
            if load.users == alive:
                amount = capped_work(self.operations.need[o], load.least)
                self.works[arc.place].push_back(Work(head, amount, tail))
                load.sure.head, load.sure.tail = min(load.sure.head, head), min(load.sure.tail, tail)
                load.sure.amount += amount
        for t in self.operations.alternatives[o]:
            for arc in self.uses[t]:
                self.loads[arc.place].least, self.loads[arc.place].users = NEVER, 0
    return total


cdef int64_t poured(Windows self, vector[Work]& works, int64_t capacity) except -1 nogil:
    """The end if work could be split at will. Doing the longest tail first is then best (Jackson's rule)."""
    cdef int64_t now = 0, end = 0, room  # in units of time times capacity
    cdef size_t i = 0
    sort(works.begin(), works.end(), by_head)
    self.heap.clear()
    while i < works.size() or not self.heap.empty():
        if self.heap.empty():
            now = max(now, works[i].head * capacity)
        while i < works.size() and works[i].head * capacity <= now:
            self.heap.push_back(pair[int64_t, int64_t](works[i].tail, i))
            push_heap(self.heap.begin(), self.heap.end())
            i += 1
        room = works[i].head * capacity - now if i < works.size() else NEVER
        room = min(room, works[self.heap[0].second].amount)
        now += room
        works[self.heap[0].second].amount -= room
        if not works[self.heap[0].second].amount:
            end = max(end, now + self.heap[0].first * capacity)
            pop_heap(self.heap.begin(), self.heap.end())
            self.heap.pop_back()
    return end if capacity == 1 else (end + capacity - 1) // capacity


cdef int64_t check_loads(Windows self, Marking marking) except -1 nogil:
    """Return the latest end that the work on a resource allows, or NEVER if all together is too much."""
    cdef int64_t busy, work = gather_work(self), room = 0, longest = 0
    cdef double occupied = work, capacity = 0
    cdef size_t r
    cdef Load* load
    for r in range(self.loads.size()):
        load = &self.loads[r]
        if load.head >= NEVER:
            continue
        room = capped_sum(room, load.capacity * max(0, self.deadline - load.head - load.tail))
        busy = min(marking.total_delay(self.resource_places[r]), MOST_WORK)
        occupied += max(busy, load.capacity * load.head)
        capacity += load.capacity
        if not self.works[r].empty():
            if load.capacity > 1 and busy:
                self.works[r].push_back(Work(0, busy, 0))
            longest = max(longest, poured(self, self.works[r], load.capacity))
    if capacity:
        self.mean = (self.mean + occupied / capacity) / 2
    if work > room:
        self.used_deadline = True
        return NEVER
    return longest


cdef int rule_out_overloads(Windows self) noexcept nogil:
    """Rule out what does not fit on a resource beside the work that is sure to be there. Return how many."""
    cdef int32_t o, t, other, ruled_out = 0
    cdef int64_t span
    cdef Work sure
    cdef Group arc
    for o in self.needed:
        for t in self.operations.alternatives[o]:
            if self.ruled_out[t]:
                continue
            for arc in self.uses[t]:
                sure = self.loads[arc.place].sure
                span = self.deadline - min(sure.head, self.heads[t]) - min(sure.tail, self.tails[o])
                if sure.amount + arc.count <= span * self.loads[arc.place].capacity:
                    continue
                for other in self.operations.alternatives[o]:  # else its own work is part of the sure work
                    if not self.ruled_out[other] and not uses_resource(self, other, arc.place):
                        self.ruled_out[t] = self.used_deadline = True
                if self.ruled_out[t]:
                    ruled_out += 1
                    break
    return ruled_out


cdef bint uses_resource(Windows self, int32_t t, int32_t r) noexcept nogil:
    cdef Group arc
    for arc in self.uses[t]:
        if arc.place == r:
            return True
    return False


cdef class Windows:
    def __init__(self, Operations operations not None, State start not None):
        cdef CompiledNet net = operations.net
        cdef vector[int32_t] position = vector[int32_t](net.place_count, -1)
        cdef vector[int32_t] first_read = vector[int32_t](net.place_count, operations.count)
        cdef int32_t p, t
        cdef int64_t work
        cdef Group arc
        self.net, self.operations = net, operations
        self.uses.resize(net.transition_count)
        self.spends.resize(net.transition_count)
        self.made_out_of_turn.resize(net.place_count, NEVER)
        for p in range(net.place_count):
            if operations.is_budget[p]:
                position[p] = self.budget_places.size()
                self.budget_places.push_back(p)
            elif net.producers[p].empty() and net.consumers[p].empty():
                if 0 < start.timed.tokens(p) <= LARGEST_CAPACITY:
                    position[p] = self.resource_places.size()
                    self.resource_places.push_back(p)
            if net.goal_least[p] and not net.is_resource[p]:
                self.goal_places.push_back(p)
        for t in range(net.transition_count):
            for arc in net.inputs[t]:
                first_read[arc.place] = min(first_read[arc.place], operations.operation_of[t])
                if position[arc.place] >= 0 and not operations.is_budget[arc.place] and net.durations[t]:
                    work = capped_work(arc.count, net.durations[t])
                    self.uses[t].push_back(Group(position[arc.place], 0, work))
            for arc in net.consumed[t]:
                if operations.is_budget[arc.place]:
                    self.spends[t].push_back(Group(position[arc.place], 0, arc.count))
        for t in range(net.transition_count):
            for arc in net.produced[t]:
                if net.is_resource[arc.place] or first_read[arc.place] <= operations.operation_of[t]:
                    p = arc.place
                    self.made_out_of_turn[p] = min(self.made_out_of_turn[p], <int64_t>arc.delay)
        self.first_group.resize(net.place_count)
        self.made_at.resize(net.place_count)
        self.after.resize(net.place_count)
        self.demand.resize(net.place_count)
        self.tails.resize(operations.count)
        self.heads.resize(net.transition_count)
        self.ruled_out.resize(net.transition_count)
        self.loads.resize(self.resource_places.size())
        self.works.resize(self.resource_places.size())
        self.budgets.resize(self.budget_places.size())

    def __call__(self, State state not None, int64_t deadline=NEVER):
        """`bound`, for Python code, with None for a dead end."""
        cdef int64_t bound = self.bound(state.timed, deadline)
        return None if bound >= NEVER else bound

    cdef int64_t earliest_start(self, int32_t t, int64_t head) noexcept nogil:
        return head

    cdef int64_t bound(self, Marking marking, int64_t deadline) except -1 nogil:
        cdef int64_t longest = marking.remaining()
        cdef int32_t i, ruled_out
        if not self.operations.count_needs(marking):
            return NEVER
        self.deadline, self.used_deadline = min(deadline, LATEST_DEADLINE), False
        fill(self.ruled_out.begin(), self.ruled_out.end(), <uint8_t>False)
        for i in range(<int32_t>marking.groups.size() - 1, -1, -1):
            self.first_group[marking.groups[i].place] = i
        self.needed.clear()
        for i in range(self.operations.count):
            if self.operations.need[i]:
                self.needed.push_back(i)
        for _ in range(ROUNDS):
            ruled_out = check_budgets(self) if self.budgets.size() else 0
            if ruled_out < 0 or not find_tails(self):
                longest = NEVER
                break
            self.newly_late = 0
            longest = max(longest, find_heads(self, marking))
            if longest > self.deadline:
                break
            longest = max(longest, check_loads(self, marking))
            if longest > self.deadline or not ruled_out + self.newly_late + rule_out_overloads(self):
                break
        if longest >= NEVER and not self.used_deadline:
            return NEVER
        return min(longest, self.deadline + 1)
