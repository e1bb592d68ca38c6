"""Zones: all the timings of one firing order in one state, so that waiting costs no states at all.

The times of a firing order are bound by differences, and its earliest solution is its best. A later firing
can change the past in one way only: it puts off the making of a token that would stay too long. So a zone
is a difference bound matrix with a row for each time that the future can read, and a column for each time
that it can push: the origin, and when each token with a limited stay becomes available. An entry says that
the row's time is at least that much after the column's. The matrix is kept closed under longest paths.

With no such token there is one column, and a zone is a plain timed state with a clock.
"""

cimport cython
from libc.stdint cimport UINT32_MAX

from petrisched.engine.limited cimport ClockedMarking, window_at
from petrisched.engine.objective cimport Late, plus


@cython.final
cdef class Zone:
    def __cinit__(self):
        self.counts = Marking.__new__(Marking)


cdef inline void raise_to(int64_t* row, const int64_t* other, int64_t lag, size_t width) noexcept nogil:
    cdef size_t j
    for j in range(width):
        row[j] = max(row[j], other[j] + lag)


cdef inline bint in_time(Zone zone, const int64_t* row) noexcept nogil:
    """Whether every stay can last until the time of that row."""
    return no_later(row + 1, zone.slack.data() + 1, zone.slack.size() - 1)


cdef inline int64_t push_on(Zone zone, const int64_t* row) noexcept nogil:
    """How long after a time that the stays must last until the row's time comes, at least."""
    cdef int64_t lag = -NEVER
    cdef size_t j
    for j in range(1, zone.slack.size()):
        lag = max(lag, row[j] - zone.slack[j])
    return lag


cdef inline size_t first_slot(Zone zone, int32_t place) noexcept nogil:
    cdef size_t low = 0, high = zone.slots.size(), middle
    while low < high:
        middle = (low + high) // 2
        if zone.slots[middle].place < place:
            low = middle + 1
        else:
            high = middle
    return low


cdef inline int64_t taken_from_slots(Zone zone, Group arc, size_t i) noexcept nogil:
    """How many of an arc's tokens come from the place's slots, which begin at `i`. The others go first."""
    if i == zone.slots.size() or zone.slots[i].place != arc.place:
        return 0
    cdef int64_t taken = arc.count - zone.counts.tokens(arc.place)
    while i < zone.slots.size() and zone.slots[i].place == arc.place:
        taken += zone.slots[i].count
        i += 1
    return taken


cdef inline void wait_for(Zone zone, Group arc, int64_t* start) noexcept nogil:
    cdef size_t i = first_slot(zone, arc.place)
    cdef int64_t wanted = taken_from_slots(zone, arc, i)
    while wanted > 0 and i < zone.slots.size() and zone.slots[i].place == arc.place:
        raise_to(start, zone.row(FIRST_SLOT + i), 0, zone.slack.size())
        wanted -= zone.slots[i].count
        i += 1


cdef inline int find_start(ZoneNet self, Zone zone, int32_t t) except -1 nogil:
    """Make `start` the row of the time at which the transition has its tokens."""
    cdef Group arc
    self.start.assign(zone.row(NOW), zone.row(NOW + 1))
    for arc in self.net.inputs[t]:
        wait_for(zone, arc, self.start.data())
    return 0


cdef inline void enter_window(ZoneNet self, Zone zone, int32_t t, size_t window) noexcept nogil:
    cdef int64_t lag = self.windows[t][window].first - self.last_opening
    raise_to(self.start.data(), zone.row(OPENING), lag, zone.slack.size())


cdef int tighten(ZoneNet self, Zone zone, const int64_t* start, int64_t last) except -1 nogil:
    """Let time pass until `start`, which is by `last` and within every stay. Its column goes to `by_start`."""
    cdef size_t i, width = zone.slack.size(), rows = FIRST_SLOT + zone.slots.size()
    cdef int32_t place
    cdef int64_t lag
    self.by_start.resize(rows)
    for i in range(rows):
        lag = max(push_on(zone, zone.row(i)), zone.row(i)[0] - last)
        place = zone.slots[i - FIRST_SLOT].place if i >= FIRST_SLOT else -1
        if place < 0 or (place < self.net.place_count and not self.is_stay(place)):
            lag = max(lag, 0)  # how long ago it was does not matter
        raise_to(zone.row(i), start, lag, width)
        self.by_start[i] = lag
    return 0


cdef void take(ZoneNet self, Zone zone, int32_t t) noexcept nogil:
    """Take the inputs out of the slots of `tightened`, which was a copy of the zone."""
    cdef Slot* slots = self.tightened.slots.data()
    cdef int64_t wanted
    cdef size_t i
    cdef Group arc
    for arc in self.net.inputs[t]:
        i = first_slot(zone, arc.place)
        wanted = taken_from_slots(zone, arc, i)
        while wanted > 0:
            slots[i].count = max(zone.slots[i].count - wanted, 0)
            wanted -= zone.slots[i].count
            i += 1


cdef int link_old_slots(ZoneNet self, bint starts_stay) except -1 nogil:
    """Fill `links` and `linked` from `tightened`. Keep the columns of the stays that go on, and the start's."""
    cdef size_t i, j, column = 0, rows = FIRST_SLOT + self.tightened.slots.size()
    cdef Slot slot
    self.columns.clear()
    self.columns.push_back(0)
    self.links.clear()
    cdef size_t kept
    for i in range(self.tightened.slots.size()):
        slot, kept = self.tightened.slots[i], 0
        if self.is_stay(slot.place):
            column += 1
            if slot.count:
                kept = self.columns.size()
                self.columns.push_back(column)
        if slot.count:
            self.links.push_back(Link(slot, FIRST_SLOT + i, kept, 0))
    cdef size_t width = self.columns.size() + starts_stay
    self.linked.resize(rows * width)
    for i in range(rows):
        for j in range(self.columns.size()):
            self.linked[i * width + j] = self.tightened.row(i)[self.columns[j]]
        if starts_stay:
            self.linked[i * width + width - 1] = self.by_start[i]
    for i in range(self.links.size()):
        self.links[i].row *= width
    return width


cdef int64_t link_new_slot(
    ZoneNet self, Slot slot, int64_t lead, int64_t not_before, size_t width, int64_t order
) except -1 nogil:
    """Put a slot among those of its place, and return how many positions there are to choose from.

    Tokens are taken as they become available. Where the matrix leaves that order open, each is tried. The
    order is not enforced, since a schedule that is valid in any order is valid in the true one.
    """
    cdef size_t j, low = 0, row = self.linked.size()
    self.linked.resize(row + width)
    cdef int64_t* rows = self.linked.data()
    for j in range(width):
        rows[row + j] = rows[NOW * width + j] + lead
    rows[row] = max(rows[row], not_before)
    while low < self.links.size() and self.links[low].slot.place <= slot.place:
        if self.links[low].slot.place == slot.place:
            if not no_later(rows + self.links[low].row, rows + row, width):
                break
        low += 1
    cdef size_t high = low
    while high < self.links.size() and self.links[high].slot.place == slot.place:
        if no_later(rows + row, rows + self.links[high].row, width):
            break
        high += 1
    cdef int64_t positions = high - low + 1
    cdef size_t column = width - 1 if self.is_stay(slot.place) else 0
    self.links.insert(self.links.begin() + (high - order % positions), Link(slot, row, column, lead))
    return positions


cdef int assemble(ZoneNet self, size_t linked_width, Zone into) except -1 nogil:
    """Make the zone of `links`, leaving out the slots that no longer matter."""
    cdef size_t i, j, source, rows = 0
    cdef int64_t* row
    cdef Link link
    cdef Late late
    into.slack.assign(<size_t>1, NEVER)
    self.columns.clear()
    for i in range(self.links.size()):
        if self.links[i].column:
            self.columns.push_back(i)
            into.slack.push_back(self.net.slack[self.links[i].slot.place])
    cdef size_t width = into.slack.size()
    into.slots.clear()
    into.times.resize((FIRST_SLOT + self.links.size()) * width)
    for i in range(FIRST_SLOT + self.links.size()):
        source = self.links[i - FIRST_SLOT].row if i >= FIRST_SLOT else i * linked_width
        row = into.row(rows)
        row[0] = self.linked[source]
        for j in range(1, width):
            link = self.links[self.columns[j - 1]]
            row[j] = self.linked[source + link.column] - link.lead
        if i >= FIRST_SLOT:
            link = self.links[i - FIRST_SLOT]
            if link.slot.place >= self.net.place_count:
                if width == 1:  # nothing can push it any more
                    late = self.objective.lates[link.slot.place - self.net.place_count]
                    into.paid = plus(into.paid, late.weight, plus(0, link.slot.count, row[0] - late.due))
                    continue
            elif not link.column and no_later(row, into.row(NOW), width):
                continue
            if not link.column and rows > FIRST_SLOT and into.slots.back().place == link.slot.place:
                if no_later(row, row - width, width) and no_later(row - width, row, width):
                    into.slots[into.slots.size() - 1].count = into.slots.back().count + link.slot.count
                    continue
            into.slots.push_back(link.slot)
        rows += 1
    into.times.resize(rows * width)
    return 0


cdef int is_stranded(ZoneNet self, Zone zone) except -1 nogil:
    """Whether a token can neither stay to the end nor be taken in time.

    In a place that gains no tokens, such as a machine, the k-th token to be available only gets later.
    """
    cdef size_t j = 0
    cdef int32_t t
    cdef Slot slot
    cdef Group arc
    for slot in zone.slots:
        if not self.is_stay(slot.place):
            continue
        j += 1
        if zone.row(END)[j] <= zone.slack[j]:
            continue
        for t in self.takers[slot.place]:
            self.start.assign(zone.row(NOW), zone.row(NOW + 1))
            for arc in self.net.inputs[t]:
                if self.net.producers[arc.place].empty():
                    wait_for(zone, arc, self.start.data())
            if self.start[j] <= zone.slack[j]:
                break
        else:
            return True
    return False


@cython.final
cdef class ZoneNet:
    """Times and due dates count from the initial state. Its clock says where the net's windows lie."""

    def __init__(self, LimitedNet net not None, State initial not None):
        cdef int64_t elapsed = initial.clock
        cdef int32_t t
        cdef size_t i
        cdef Group arc
        self.net, self.initial, self.objective = net, initial, Objective(net.net)
        self.tightened = Zone()
        self.windows, self.last_opening = net.windows, max(0, net.last_opening - elapsed)
        self.takers.resize(net.place_count)
        self.untimed = CompiledNet.__new__(CompiledNet)
        self.untimed.inputs, self.untimed.outputs = net.inputs, net.outputs
        self.untimed.durations.resize(net.transition_count)
        for t in range(net.transition_count):
            for i in range(net.windows[t].size()):
                self.windows[t][i] = Window(net.windows[t][i].first - elapsed, net.windows[t][i].last - elapsed)
            for i in range(net.outputs[t].size()):
                self.untimed.outputs[t][i] = Group(net.outputs[t][i].place, 0, net.outputs[t][i].count)
            for arc in net.inputs[t]:
                self.takers[arc.place].push_back(t)

    cdef int begin(self, Zone into) except -1 nogil:
        cdef vector[int64_t] known, stays  # every time is fixed, so each entry is a plain difference
        cdef size_t timer = 0
        cdef int64_t time, stay
        cdef Group group
        into.counts.wait(self.initial.timed, NEVER)
        into.paid = 0
        into.slots.clear()
        into.times.clear()
        into.slack.assign(<size_t>1, NEVER)
        stays.push_back(0)
        known.resize(FIRST_SLOT)
        known[<size_t>END], known[<size_t>OPENING] = self.initial.timed.remaining(), self.last_opening
        for group in self.initial.timed.groups:
            if not self.is_stay(group.place):
                if group.delay:
                    into.slots.push_back(Slot(group.place, -1, group.count))
                    known.push_back(group.delay)
                continue
            while group.count:
                group.count -= (<ClockedMarking>self.initial.timed).timers.groups[timer].count
                time = (<ClockedMarking>self.initial.timed).timers.groups[timer].delay
                into.slots.push_back(
                    Slot(group.place, -1, (<ClockedMarking>self.initial.timed).timers.groups[timer].count)
                )
                into.slack.push_back(self.net.slack[group.place])
                stays.push_back(time - into.slack.back())
                known.push_back(stays.back())
                timer += 1
        for time in known:
            for stay in stays:
                into.times.push_back(time - stay)
        return 0

    cdef int enabled(self, Zone zone, vector[Option]& options) except -1 nogil:
        cdef size_t j, window, width = zone.slack.size()
        cdef int32_t t
        cdef Move move
        CompiledNet.enabled(self.net, zone.counts, self.candidates)
        options.clear()
        self.moves.clear()
        self.option_starts.clear()
        self.soonest.assign(width, NEVER)
        for move in self.candidates:
            t = move.transition
            if not self.net.allows(zone.counts, t):
                continue
            find_start(self, zone, t)
            for window in range(window_at(self.windows[t], self.start[0]), self.windows[t].size()):
                enter_window(self, zone, t, window)
                if not in_time(zone, self.start.data()):
                    break
                options.push_back(Option(t, window, 0))
                self.moves.push_back(Move(t, self.start[0] - zone.row(NOW)[0]))
                for j in range(width):
                    self.option_starts.push_back(self.start[j])
                    self.soonest[j] = min(self.soonest[j], self.start[j])
                if width == 1 and not self.net.starts_stay[t]:  # nothing will push it into a later window
                    break
        return 0

    cdef int64_t fire(self, Zone zone, Option option, int32_t number, Zone into) except -1 nogil:
        cdef int32_t t = option.transition
        cdef int64_t positions, orders = 1, length = self.net.durations[t]
        cdef size_t i
        cdef Group arc
        find_start(self, zone, t)
        enter_window(self, zone, t, option.window)
        self.tightened.slots, self.tightened.times, self.tightened.slack = zone.slots, zone.times, zone.slack
        tighten(self, self.tightened, self.start.data(), self.windows[t][option.window].last)
        take(self, zone, t)
        cdef size_t width = link_old_slots(self, self.net.starts_stay[t])
        for arc in self.net.outputs[t]:
            length = max(length, <int64_t>arc.delay)
            if self.is_stay(arc.place) or (arc.delay and not self.takers[arc.place].empty()):
                positions = link_new_slot(
                    self, Slot(arc.place, number, arc.count), arc.delay, 0, width, option.order // orders
                )
                orders = plus(0, orders, positions)
        for i in range(self.objective.first_late[t], self.objective.first_late[t + 1]):
            link_new_slot(
                self, Slot(self.net.place_count + i, number, 1), self.net.durations[t],
                self.objective.lates[i].due, width, 0,
            )
        raise_to(self.linked.data() + END * width, self.linked.data() + NOW * width, length, width)
        into.paid = plus(zone.paid, self.objective.per_firing[t], 1)
        assemble(self, width, into)
        self.untimed.fire(zone.counts, Move(t, 0), into.counts)
        return orders

    cdef int skip_idle_time(self, Zone zone) except -1 nogil:
        if zone.slack.size() > 1 and is_stranded(self, zone):
            return False
        self.enabled(zone, self.next_options)
        if self.next_options.empty():
            return False
        if not no_later(self.soonest.data(), zone.row(NOW), zone.slack.size()):
            tighten(self, zone, self.soonest.data(), NEVER)
        return True

    cdef int64_t cost(self, Zone zone) noexcept nogil:
        return cost_if_pushed(self, zone, -NEVER)

    cdef int64_t final_value(self, Zone zone) noexcept nogil:
        if not self.net.meets_goal(zone.counts) or not in_time(zone, zone.row(END)):
            return NEVER
        cdef int64_t makespan = zone.row(END)[0]
        return plus(cost_if_pushed(self, zone, makespan), self.objective.per_time, makespan)

    cdef int snapshot(self, Zone zone, bint latest, Marking into) except -1 nogil:
        cdef int64_t count, delay, now = zone.row(NOW)[0]
        cdef size_t first, at, j, i = 0
        cdef Group group
        into.groups.clear()
        into.pending = zone.row(END)[0] - now
        for group in zone.counts.groups:
            first = into.groups.size()
            while i < zone.slots.size() and zone.slots[i].place == group.place:
                delay, at = zone.row(FIRST_SLOT + i)[0] - now, into.groups.size()
                for j in range(1, zone.slack.size() if latest else 0):
                    delay = min(max(delay, zone.row(FIRST_SLOT + i)[j] - zone.row(NOW)[j]), <int64_t>UINT32_MAX)
                if delay > 0:
                    count = zone.slots[i].count
                    group.count -= count
                    while at > first and into.groups[at - 1].delay > delay:
                        at -= 1
                    if at > first and into.groups[at - 1].delay == delay:
                        into.groups[at - 1].count = into.groups[at - 1].count + count
                    else:
                        into.groups.insert(into.groups.begin() + at, Group(group.place, delay, count))
                i += 1
            if group.count:
                into.groups.insert(into.groups.begin() + first, group)
        return 0


cdef int64_t cost_if_pushed(ZoneNet self, Zone zone, int64_t until) noexcept nogil:
    """The cost of the firings so far, if every stay must last until that time."""
    cdef int64_t end, cost = zone.paid
    cdef size_t i
    cdef Late late
    for i in range(first_slot(zone, self.net.place_count), zone.slots.size()):
        late = self.objective.lates[zone.slots[i].place - self.net.place_count]
        end = max(zone.row(FIRST_SLOT + i)[0], until + push_on(zone, zone.row(FIRST_SLOT + i)))
        cost = plus(cost, late.weight, plus(0, zone.slots[i].count, end - late.due))
    return cost
