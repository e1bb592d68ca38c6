# cython: binding=True
"""A timed state as a Python object, for heuristics, pictures and the token game."""

from libc.stdint cimport int32_t, int64_t, uint32_t
from libcpp.vector cimport vector

from petrisched.engine.firing cimport NEVER, Group, Move
from petrisched.engine.limited cimport ClockedMarking, LimitedNet, Window, next_start, new_marking

from petrisched.engine.limited import compile_net
from petrisched.engine.refusals import why_disabled, why_untimely
from petrisched.model.errors import ScheduleError
from petrisched.model.net import whole_number


cdef State blank_state(CompiledNet compiled):
    cdef State state = State.__new__(State)
    state.compiled = compiled
    state.timed = new_marking(compiled)
    return state


cdef State state_of(CompiledNet compiled, Marking marking):
    cdef State state = blank_state(compiled)
    if isinstance(state.timed, ClockedMarking) and not isinstance(marking, ClockedMarking):
        raise TypeError("a state of a net with time limits needs a marking with a clock")
    state.timed.wait(marking, 0)
    return state


cdef State unpacked_state(CompiledNet compiled, const uint8_t* data, size_t size):
    cdef State state = blank_state(compiled)
    state.timed.unpack(data, size)
    return state


cdef bytes packed(State state):
    cdef vector[uint8_t] buffer
    cdef Py_ssize_t size = state.timed.pack(buffer)
    return (<char*>buffer.data())[:size]


cdef int32_t position(State state, place) except -1:
    net = state.compiled.net
    found = net.place_index.get(place)
    return net.place_index[net.place(place).name] if found is None else found


cdef int32_t transition_position(State state, transition) except -1:
    net = state.compiled.net
    return net.transition_index[net.transition(transition).name]


cdef tuple groups_in(Marking marking, int32_t p):
    cdef size_t i, first = marking.first_group(p), end = marking.first_group(p + 1)
    return tuple([(marking.groups[i].delay, marking.groups[i].count) for i in range(first, end)])


cdef int64_t longest_wait(State state) noexcept:
    if isinstance(state.compiled, LimitedNet):
        return (<LimitedNet>state.compiled).longest_wait(state.timed)
    return NEVER


cdef int64_t earliest_jump(State state, int32_t t) except -2:
    """-1 if the transition is not enabled."""
    cdef vector[Move] moves
    cdef Move move
    state.compiled.enabled(state.timed, moves)
    for move in moves:
        if move.transition == t:
            return move.jump
    return -1


cdef object overstay(State state, int64_t time):
    """Why that much time cannot pass, or None."""
    cdef Group timer
    if time > longest_wait(state):
        for timer in (<ClockedMarking>state.timed).timers.groups:
            if timer.delay == longest_wait(state):
                name = state.net.places[timer.place].name
                return f"a token must leave '{name}' " + (f"within {timer.delay}" if timer.delay else "now")
    return None


cdef object refusal(State state, int32_t t, int64_t jump, bint earliest):
    """Why the transition cannot fire after that jump, or after the earliest that its tokens allow; or None."""
    cdef int64_t clock = state.clock, start
    transition = state.net.transitions[t]
    if reason := why_disabled(state.net, transition, state.marking):
        return reason
    for place, wanted in transition.inputs:
        for delay, count in state.groups(place):
            if wanted > 0 and delay > jump:
                if not earliest:
                    return f"what it needs from '{place}' is not available for {delay}"
                jump = delay
            wanted -= count
    if earliest:
        start = next_start((<LimitedNet?>state.compiled).windows[t], clock + jump)
        jump = start - clock if start < NEVER else jump
    return why_untimely(state.net, transition, clock + jump) or overstay(state, jump)


def initial_state(CompiledNet compiled not None):
    """`State.initial`, for a net that is compiled already."""
    cdef State state = blank_state(compiled)
    compiled.start(state.timed)
    return state


def _restore(net, bytes data):
    return unpacked_state(compile_net(net), data, len(data))


cdef class State:
    """A marking in which each token has a remaining delay. It is immutable and hashable."""

    def __init__(self):
        raise TypeError("get a state from State.initial(net), and more from its fire()")

    @staticmethod
    def initial(net):
        """The state in which the net starts."""
        return initial_state(compile_net(net))

    @property
    def net(self):
        """The net that this is a state of."""
        return self.compiled.net

    def tokens(self, place):
        """How many tokens the place holds, whatever their delays."""
        return self.timed.tokens(position(self, place))

    def delays(self, place):
        """The remaining delay of each token in the place, rising."""
        delays = []
        for delay, count in self.groups(place):
            delays += [delay] * count
        return tuple(delays)

    def groups(self, place):
        """The tokens of the place as (delay, count) pairs, by rising delay."""
        return groups_in(self.timed, position(self, place))

    def stays(self, place):
        """In a place with `delay a..b`, (time left until it must be taken, count) for its tokens, rising."""
        cdef int32_t p = position(self, place)
        return groups_in((<ClockedMarking>self.timed).timers, p) if longest_wait(self) < NEVER else ()

    @property
    def longest_wait(self):
        """How much time may pass before a token has stayed too long, or None."""
        cdef int64_t longest = longest_wait(self)
        return None if longest == NEVER else longest

    @property
    def clock(self):
        """The time. It stops once no `from`, `until` or `closed` lies ahead, so without them it is 0."""
        return (<LimitedNet>self.compiled).clock(self.timed) if isinstance(self.compiled, LimitedNet) else 0

    @property
    def marking(self):
        """The number of tokens in each place that has any."""
        cdef Group group
        places, counts = self.compiled.net.places, {}
        for group in self.timed.groups:
            name = places[group.place].name
            counts[name] = counts.get(name, 0) + group.count
        return counts

    @property
    def pending(self):
        """The time until the last running firing that has no output ends."""
        return self.timed.pending

    @property
    def remaining(self):
        """The time until every firing has ended and every token is available."""
        return self.timed.remaining()

    @property
    def is_goal(self):
        """Whether a schedule may end here. It still costs `remaining`, which every stay must last."""
        return self.compiled.is_goal(self.timed)

    def enabled(self):
        """The least time jump of each enabled transition, by name, in the order of the net."""
        cdef vector[Move] moves
        cdef Move move
        self.compiled.enabled(self.timed, moves)
        transitions = self.compiled.net.transitions
        return {transitions[move.transition].name: move.jump for move in moves}

    def starts(self, transition):
        """The jumps with which the transition may fire, as ranges (first, last). The last may be None."""
        cdef int32_t t = transition_position(self, transition)
        cdef int64_t clock = self.clock, longest = longest_wait(self), first = earliest_jump(self, t)
        cdef Window window
        if first < 0:
            return ()
        ranges = [(first, NEVER)]
        if isinstance(self.compiled, LimitedNet):
            ranges = [
                (max(first, window.first - clock), min(longest, window.last - clock * (window.last < NEVER)))
                for window in (<LimitedNet>self.compiled).windows[t]
            ]
        return tuple([(low, None if high == NEVER else high) for low, high in ranges if low <= high])

    def fire(self, transition, jump=None):
        """The state after the named transition fires, as early as it can or `jump` from now.

        Raises `ScheduleError` with the reason if it cannot.
        """
        cdef int32_t t = transition_position(self, transition)
        cdef State after = blank_state(self.compiled)
        cdef int64_t earliest = earliest_jump(self, t)
        name = self.net.transitions[t].name
        if earliest < 0:
            raise ScheduleError(f"'{name}' is not enabled: {refusal(self, t, 0, earliest=True)}")
        if jump is None or jump == earliest:
            self.compiled.fire(self.timed, Move(t, <uint32_t>earliest), after.timed)
            return after
        if reason := refusal(self, t, whole_number(jump, "a jump"), earliest=False):
            raise ScheduleError(f"'{name}' cannot start {jump} from now: {reason}")
        self.compiled.fire(self.timed, Move(t, jump), after.timed)
        return after

    def wait(self, time):
        """The state after that much idle time. Raises `ScheduleError` if a token would stay too long."""
        cdef State after = blank_state(self.compiled)
        if reason := overstay(self, whole_number(time, "a wait")):
            raise ScheduleError(f"cannot wait {time}: {reason}")
        after.timed.wait(self.timed, time)
        return after

    def __eq__(self, other):
        if not isinstance(other, State):
            return NotImplemented
        return packed(self) == packed(other) and (self.net is other.net or self.net == other.net)

    def __hash__(self):
        return hash(packed(self))

    def __reduce__(self):
        return _restore, (self.net, packed(self))

    def __str__(self):
        """Such as `raw: 2, oven: 1 + 1@4`, where `1@4` is one token that is available in 4."""
        parts = []
        for place in self.marking:
            tokens = " + ".join([f"{n}@{wait}" if wait else str(n) for wait, n in self.groups(place)])
            limits = ", ".join([str(left) for left, _ in self.stays(place)])
            parts.append(f"{place}: {tokens} (by {limits})" if limits else f"{place}: {tokens}")
        if self.timed.pending:
            parts.append(f"(running@{self.timed.pending})")
        if isinstance(self.compiled, LimitedNet) and (<LimitedNet>self.compiled).has_dates:
            parts.append(f"(clock {self.clock})")
        return ", ".join(parts) or "(empty)"

    def __repr__(self):
        return f"<State {self}>"
