"""The firing rule of a net with limits.

A firing starts as early as its tokens and its dates allow, for starting later never helps. The exception
is a firing that begins a limited stay, which may have to wait so that its token is taken in time.
"""

from libc.stdint cimport uint32_t
from libc.string cimport memcpy

from math import gcd

from petrisched.engine.dates import start_windows
from petrisched.engine.guards import guards
from petrisched.model.limits import GoalAtMost, LongestStay


def compile_net(net, checkpoint=None):
    """The net with the firing rule that honours its limits."""
    return LimitedNet(net, checkpoint) if net.limits else CompiledNet(net, checkpoint)


cdef Marking new_marking(CompiledNet net):
    if isinstance(net, LimitedNet) and is_clocked(<LimitedNet>net):
        return ClockedMarking.__new__(ClockedMarking)
    return Marking.__new__(Marking)


cdef inline bint is_clocked(LimitedNet net) noexcept nogil:
    return net.has_dates or net.has_stays


cdef class ClockedMarking(Marking):
    """Packed, it is the marking, the timers, and the length of the timers."""

    def __cinit__(self):
        self.timers = Marking.__new__(Marking)

    cdef int wait(self, Marking source, int64_t time) except -1 nogil:
        Marking.wait(self, source, time)
        return self.timers.wait((<ClockedMarking>source).timers, time)

    cdef Py_ssize_t pack(self, vector[uint8_t]& buffer) except -1 nogil:
        cdef size_t size = Marking.pack(self, buffer)
        cdef uint32_t timers_size = self.timers.pack(self.packed_timers)
        if buffer.size() < size + timers_size + sizeof(uint32_t):
            buffer.resize(size + timers_size + sizeof(uint32_t))
        memcpy(buffer.data() + size, self.packed_timers.data(), timers_size)
        memcpy(buffer.data() + size + timers_size, &timers_size, sizeof(uint32_t))
        return size + timers_size + sizeof(uint32_t)

    cdef int unpack(self, const uint8_t* data, size_t size) except -1 nogil:
        cdef uint32_t timers_size = 0
        memcpy(&timers_size, data + size - sizeof(uint32_t), sizeof(uint32_t))
        size -= timers_size + sizeof(uint32_t)
        self.timers.unpack(data + size, timers_size)
        return Marking.unpack(self, data, size)


cdef int read_guards(LimitedNet self) except -1:
    cdef int32_t t
    self.guards.resize(self.transition_count)
    self.is_guarded.resize(self.place_count)
    for t, row in enumerate(guards(self.net)):
        for place, fewer_than in row:
            self.guards[t].push_back(Group(place, 0, fewer_than))
            self.is_guarded[place] = True
    for limit in self.net.limits_of(GoalAtMost):
        self.at_most.push_back(Group(self.net.place_index[limit.place], 0, limit.tokens))
    return 0


cdef int read_dates(LimitedNet self) except -1:
    cdef int32_t t
    self.windows.resize(self.transition_count, vector[Window](1, Window(0, NEVER)))
    for t, windows in start_windows(self.net).items():
        self.has_dates = True
        self.windows[t].clear()
        for first, last in windows:
            self.windows[t].push_back(Window(first, NEVER if last is None else last))
            self.last_opening = max(self.last_opening, first)
            self.horizon = max(self.horizon, first if last is None else last + 1)
            self.tick = gcd(self.tick, first)
    return 0


cdef int read_stays(LimitedNet self) except -1:
    cdef CompiledNet timer_net = CompiledNet.__new__(CompiledNet)
    cdef int32_t p, t
    cdef Group arc
    self.slack.resize(self.place_count, NEVER)
    for limit in self.net.limits_of(LongestStay):
        p = self.net.place_index[limit.place]
        self.slack[p] = min(self.slack[p], limit.time - self.place_delays[p])
        self.has_stays, self.tick = True, gcd(self.tick, limit.time)
    timer_net.inputs.resize(self.transition_count)
    timer_net.outputs.resize(self.transition_count)
    timer_net.durations.resize(self.transition_count)
    for t in range(self.transition_count):
        for arc in self.inputs[t]:
            if self.slack[arc.place] < NEVER:
                timer_net.inputs[t].push_back(arc)
        for arc in self.outputs[t]:
            if self.slack[arc.place] < NEVER:
                timer_net.outputs[t].push_back(Group(arc.place, arc.delay + self.slack[arc.place], arc.count))
        self.starts_stay.push_back(not timer_net.outputs[t].empty())
    self.timer_net = timer_net
    return 0


cdef class LimitedNet(CompiledNet):
    def __init__(self, net, checkpoint=None):
        CompiledNet.__init__(self, net, checkpoint)
        # The earliest times of a firing order are sums and differences of the numbers that make the tick.
        self.tick = gcd(*set(self.durations), *set(self.place_delays))
        for read in (read_guards, read_dates, read_stays):
            read(self)
            if checkpoint is not None:
                checkpoint()
        self.tick = max(self.tick, 1)

    cdef int start(self, Marking into) except -1:
        cdef Marking timers
        cdef Group group
        CompiledNet.start(self, into)
        if is_clocked(self):
            timers = (<ClockedMarking?>into).timers
            timers.pending = self.horizon
            timers.groups.clear()
            for group in into.groups:
                if self.slack[group.place] < NEVER:
                    timers.groups.push_back(Group(group.place, self.slack[group.place], group.count))
        return 0

    cdef bint allows(self, Marking marking, int32_t t) noexcept nogil:
        cdef Group guard
        for guard in self.guards[t]:
            if marking.tokens(guard.place) >= guard.count:
                return False
        return True

    cdef int64_t clock(self, Marking marking) noexcept nogil:
        return self.horizon - (<ClockedMarking>marking).timers.pending if self.has_dates else 0

    cdef int64_t longest_wait(self, Marking marking) noexcept nogil:
        cdef int64_t longest = NEVER
        cdef size_t i
        if self.has_stays:
            for i in range((<ClockedMarking>marking).timers.groups.size()):
                longest = min(longest, <int64_t>(<ClockedMarking>marking).timers.groups[i].delay)
        return longest

    cdef int enabled(self, Marking marking, vector[Move]& moves) except -1 nogil:
        cdef int64_t start, clock = self.clock(marking), longest = self.longest_wait(marking)
        cdef size_t kept = 0
        cdef Move move
        CompiledNet.enabled(self, marking, moves)
        for move in moves:
            start = clock + move.jump
            if self.has_dates:
                start = next_start(self.windows[move.transition], start)
            if start < NEVER and start - clock <= longest and self.allows(marking, move.transition):
                moves[kept] = Move(move.transition, start - clock)
                kept += 1
        moves.resize(kept)
        return 0

    cdef bint postpone(self, Marking marking, Move* move) noexcept nogil:
        # Once all has ended and the last window has opened, more waiting only shifts the rest of a schedule.
        if not self.starts_stay[move.transition]:
            return False
        cdef int64_t clock = self.clock(marking)
        cdef int64_t start = next_start(self.windows[move.transition], clock + move.jump + self.tick)
        cdef int64_t jump = start - clock
        if jump > min(self.longest_wait(marking), max(marking.remaining(), self.last_opening - clock)):
            return False
        move.jump = jump
        return True

    cdef int fire(self, Marking marking, Move move, Marking into) except -1 nogil:
        if is_clocked(self):
            self.timer_net.fire((<ClockedMarking>marking).timers, move, (<ClockedMarking>into).timers)
        return CompiledNet.fire(self, marking, move, into)

    cdef bint meets_goal(self, Marking marking) noexcept nogil:
        cdef Group goal
        if not CompiledNet.is_goal(self, marking):
            return False
        for goal in self.at_most:
            if marking.tokens(goal.place) > goal.count:
                return False
        return True

    cdef bint is_goal(self, Marking marking) noexcept nogil:
        return self.meets_goal(marking) and marking.remaining() <= self.longest_wait(marking)
