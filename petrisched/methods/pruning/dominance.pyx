"""Dominance between states.

Take two states with one untimed marking. If the first is no later, has each token available no later
and ends its running firings no later, it can copy any firings of the second, each no later. So the second
is needless. Spare tokens never stop a firing, so a larger budget counts as the same marking. So do tokens
beyond a place's cap, the most that a shortest schedule could still need of it.
"""

from libc.string cimport memcpy

from petrisched.engine.firing cimport NEVER
from petrisched.engine.store cimport Key, Ledger, key_of
from petrisched.heuristics.operations cimport Operations


cdef struct Times:
    uint32_t g, end, late_count
    const int64_t* budgets
    const Group* late  # by falling place, then falling time; `delay` holds the time on the clock


cdef inline Times times_of(Entry* entry, size_t budget_count) noexcept nogil:
    cdef const int64_t* budgets = <const int64_t*>(entry + 1)
    return Times(entry.g, entry.end, entry.late_count, budgets, <const Group*>(budgets + budget_count))


cdef inline bint dominates(const Times& a, const Times& b, size_t budget_count) noexcept nogil:
    cdef size_t i, j = 0
    cdef int32_t place = -1
    cdef int64_t spare = 0  # b's tokens in the place that are at least as late, less a's
    if a.g > b.g or a.end > b.end:
        return False
    for i in range(budget_count):
        if a.budgets[i] < b.budgets[i]:
            return False
    for i in range(a.late_count):
        if a.late[i].delay <= b.g:
            continue
        if a.late[i].place != place:
            place, spare = a.late[i].place, 0
            while j < b.late_count and b.late[j].place > place:
                j += 1
        while j < b.late_count and b.late[j].place == place and b.late[j].delay >= a.late[i].delay:
            spare += b.late[j].count
            j += 1
        spare -= a.late[i].count
        if spare < 0:
            return False
    return True


cdef int apply_caps(Frontier self, Marking marking) except -1 nogil:
    """Fill `capped` with the earliest tokens of each place, up to its cap. False at a dead end."""
    cdef Group group
    cdef int32_t place = -1
    cdef int64_t room = 0
    self.capped.groups.clear()
    for group in marking.groups:
        if group.place != place:
            place, room = group.place, self.caps[group.place]
        if group.count > room and self.net.goal_most[place] < NEVER:
            return False
        group.count = min(group.count, room)
        room -= group.count
        if group.count:
            self.capped.groups.push_back(group)
    return True


cdef int split(Frontier self, Marking marking, int64_t g) except -1 nogil:
    """Part a marking into its untimed marking, its budgets and its late tokens."""
    cdef Group group
    cdef size_t i, size = 0
    self.untimed.groups.resize(marking.groups.size())
    self.late.clear()
    for i in range(self.budgets.size()):
        self.budgets[i] = 0
    for group in marking.groups:
        if self.budget_of[group.place] >= 0:
            self.budgets[self.budget_of[group.place]] += group.count
        elif size and self.untimed.groups[size - 1].place == group.place:
            self.untimed.groups[size - 1].count = self.untimed.groups[size - 1].count + group.count
        else:
            self.untimed.groups[size] = Group(group.place, 0, group.count)
            size += 1
    self.untimed.groups.resize(size)
    for i in reversed(range(marking.groups.size())):
        group = marking.groups[i]
        if group.delay and self.is_read[group.place]:  # other tokens matter only through `end`
            self.late.push_back(Group(group.place, g + group.delay, group.count))
    return 0


cdef class Frontier:
    """Without `dominance` it catches only equal states; without `budgets` it takes them for plain places."""

    def __init__(self, Operations operations not None, Ledger ledger not None, bint dominance, bint budgets):
        cdef CompiledNet net = operations.net
        cdef int32_t p, t
        cdef Group arc
        self.markings, self.entries = StateStore(ledger, sizeof(Handle)), Arena(ledger)
        self.compares_times = dominance or budgets
        self.net, self.untimed, self.capped = net, Marking(), Marking()
        self.budget_of.resize(net.place_count, -1)
        self.is_read.resize(net.place_count)
        for p in range(net.place_count):
            if budgets and operations.is_budget[p] and net.goal_most[p] == NEVER:
                self.budget_of[p] = self.budgets.size()
                self.budgets.push_back(0)
        for t in range(net.transition_count):
            for arc in net.inputs[t]:
                self.is_read[arc.place] = True

    def set_caps(self, dict caps):
        """Take these caps, by place. Only between passes, as they change which states count as alike."""
        self.caps.assign(self.net.place_count if caps else 0, NEVER)
        self.compares_times |= bool(caps)
        for p, cap in caps.items():
            self.caps[p] = cap

    cdef int64_t add(self, Marking marking, int64_t g) except -1 nogil:
        cdef size_t size, budget_count = self.budgets.size()
        if self.caps.size():
            if not apply_caps(self, marking):
                return 0
            split(self, self.capped, g)
            size = self.untimed.pack(self.key_buffer)
        elif self.compares_times:
            split(self, marking, g)
            size = self.untimed.pack(self.key_buffer)
        else:
            size = marking.pack(self.key_buffer)
        cdef Key key = key_of(self.key_buffer.data(), size)
        cdef Times new = Times(
            g, g + marking.remaining(), self.late.size(), self.budgets.data(), self.late.data()
        )
        cdef Handle handle = self.markings.find(key)
        if not handle:
            handle = self.markings.add(key, 0)
            (<Handle*>record(self.markings.arena, handle))[0] = 0
        cdef Handle* first = <Handle*>record(self.markings.arena, handle)
        cdef Handle* link = first
        cdef Entry* entry
        cdef Times old
        while link[0]:
            handle = link[0]
            entry = entry_at(self, handle)
            old = times_of(entry, budget_count)
            self.comparisons += 1
            if dominates(old, new, budget_count):
                link[0] = entry.next  # to the front, since it is likely to do so again
                entry.next, first[0] = first[0], handle
                return 0
            if dominates(new, old, budget_count):
                entry.dominated, link[0] = True, entry.next
            else:
                link = &entry.next

        cdef size_t budget_bytes = budget_count * sizeof(int64_t), late_bytes = new.late_count * sizeof(Group)
        size = marking.pack(self.state_buffer)
        handle = self.entries.allocate(sizeof(Entry) + budget_bytes + late_bytes + size)
        entry = entry_at(self, handle)
        entry[0] = Entry(first[0], new.g, new.end, new.late_count, size, False, 0, 0, 0, 0)
        first[0] = handle
        cdef uint8_t* data = <uint8_t*>(entry + 1)
        if budget_bytes:
            memcpy(data, new.budgets, budget_bytes)
        if late_bytes:
            memcpy(data + budget_bytes, new.late, late_bytes)
        memcpy(data + budget_bytes + late_bytes, self.state_buffer.data(), size)
        return handle

    cdef const uint8_t* packed(self, Entry* entry) noexcept nogil:
        return <const uint8_t*>(times_of(entry, self.budgets.size()).late + entry.late_count)

    cdef void clear(self) noexcept nogil:
        self.markings.clear()
        self.entries.clear()
