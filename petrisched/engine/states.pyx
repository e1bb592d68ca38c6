"""A timed state as a Python object, for heuristics, pictures and the token game."""

from libc.stdint cimport int32_t, int64_t, uint32_t
from libcpp.vector cimport vector

from petrisched.engine.firing cimport Group, Move

from petrisched.model.errors import ScheduleError


cdef State blank_state(CompiledNet compiled):
    cdef State state = State.__new__(State)
    state.compiled = compiled
    state.timed = Marking.__new__(Marking)
    return state


cdef State state_of(CompiledNet compiled, Marking marking):
    cdef State state = blank_state(compiled)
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


def _restore(net, bytes data):
    return unpacked_state(CompiledNet(net), data, len(data))


cdef class State:
    """A marking in which each token has a remaining delay. It is immutable and hashable."""

    def __init__(self):
        raise TypeError("get a state from State.initial(net), and more from its fire()")

    @staticmethod
    def initial(net):
        """The state in which the net starts."""
        cdef State state = blank_state(CompiledNet(net))
        state.compiled.start(state.timed)
        return state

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
        cdef int32_t p = position(self, place)
        cdef size_t i, first = self.timed.first_group(p), end = self.timed.first_group(p + 1)
        return tuple([(self.timed.groups[i].delay, self.timed.groups[i].count) for i in range(first, end)])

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
        """Whether the marking meets the goal. It still costs `remaining`."""
        return self.compiled.is_goal(self.timed)

    def enabled(self):
        """The time jump of each enabled transition, by name, in the order of the net."""
        cdef vector[Move] moves
        cdef Move move
        self.compiled.enabled(self.timed, moves)
        transitions = self.compiled.net.transitions
        return {transitions[move.transition].name: move.jump for move in moves}

    def fire(self, transition):
        """The state after the named transition fires. Raises `ScheduleError` if it is not enabled."""
        cdef vector[Move] moves
        cdef Move move
        cdef State after = blank_state(self.compiled)
        net = self.compiled.net
        wanted = net.transition(transition)
        cdef int32_t t = net.transition_index[wanted.name]
        self.compiled.enabled(self.timed, moves)
        for move in moves:
            if move.transition == t:
                self.compiled.fire(self.timed, move, after.timed)
                return after
        place, weight = [arc for arc in wanted.inputs if self.tokens(arc.place) < arc.weight][0]
        raise ScheduleError(
            f"'{wanted.name}' is not enabled: it needs {weight} from '{place}', "
            f"which holds {self.tokens(place)}"
        )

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
        parts = [
            f"{place}: " + " + ".join([f"{n}@{wait}" if wait else str(n) for wait, n in self.groups(place)])
            for place in self.marking
        ]
        if self.timed.pending:
            parts.append(f"(running@{self.timed.pending})")
        return ", ".join(parts) or "(empty)"

    def __repr__(self):
        return f"<State {self}>"


def makespan_from(State start not None, sequence):
    """When everything has ended, if the transitions at these positions fire in turn with no idle time."""
    cdef Marking marking = Marking(), successor = Marking()
    cdef Move move
    cdef int64_t now = 0
    cdef Group arc
    marking.wait(start.timed, 0)
    for t in sequence:
        move = Move(t, 0)
        for arc in start.compiled.inputs.at(t):
            move.jump = max(move.jump, delay_of_token(marking, arc))
        start.compiled.fire(marking, move, successor)
        marking, successor = successor, marking
        now += move.jump
    return now + marking.remaining()


cdef uint32_t delay_of_token(Marking marking, Group arc) except? 0:
    """The largest delay among the tokens that the arc takes."""
    cdef size_t i = marking.first_group(arc.place)
    while i < marking.groups.size() and marking.groups[i].place == arc.place:
        arc.count -= marking.groups[i].count
        if arc.count <= 0:
            return marking.groups[i].delay
        i += 1
    raise ScheduleError("a transition of the sequence is not enabled")
