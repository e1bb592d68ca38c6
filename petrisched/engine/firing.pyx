"""Timed markings and the firing rule.

A marking lists only its tokens, in groups of one place and one delay, so its cost grows neither with
the size of the net nor with the number of tokens. Packed, a group is one variable-length number for
the step from the previous place and two flags, then its delay unless 0 and its count unless 1.
"""

from libc.stdint cimport uint64_t
from libcpp.algorithm cimport sort

cdef enum:
    HAS_COUNT = 1
    HAS_DELAY = 2
    LONGEST_GROUP = 20  # bytes
    NO_PLACE = 0x7FFFFFFF
    CHECK_EVERY = 4096  # places or transitions


cdef inline uint8_t* write_number(uint8_t* out, uint64_t number) noexcept nogil:
    while number >= 128:
        out[0] = <uint8_t>(number | 128)
        out += 1
        number >>= 7
    out[0] = <uint8_t>number
    return out + 1


cdef inline const uint8_t* read_number(const uint8_t* data, uint64_t* number) noexcept nogil:
    cdef int shift = 7
    number[0] = data[0] & 127
    while data[0] >= 128:
        data += 1
        number[0] |= <uint64_t>(data[0] & 127) << shift
        shift += 7
    return data + 1


cdef inline Group* append(Group* first, Group* end, Group group) noexcept nogil:
    """Add a group after those from `first` to `end`, or into the last of them. Return the new end."""
    if end != first and (end - 1).place == group.place and (end - 1).delay == group.delay:
        (end - 1).count += group.count
        return end
    end[0] = group
    return end + 1


cdef inline Group* copy_untouched(
    const Group** source, const Group* source_end, int32_t up_to, uint32_t jump, Group* end
) noexcept nogil:
    """Copy the groups of the places before `up_to`, a jump later. It merges without a branch to mispredict."""
    cdef const Group* old = source[0]
    cdef int32_t place = -1
    cdef int64_t merges, count = 0
    cdef uint32_t delay
    while old != source_end and old.place < up_to:
        delay = max(old.delay, jump) - jump
        merges = (old.place == place) & (delay == 0)
        place, count = old.place, old.count + count * merges
        end -= merges
        end.place, end.delay, end.count = place, delay, count
        end += 1
        old += 1
    source[0] = old
    return end


cdef inline bint in_net_order(const Move& a, const Move& b) noexcept nogil:
    return a.transition < b.transition


cdef class Marking:
    cdef size_t first_group(self, int32_t place) noexcept nogil:
        cdef size_t low = 0, high = self.groups.size(), middle
        while low < high:
            middle = (low + high) // 2
            if self.groups[middle].place < place:
                low = middle + 1
            else:
                high = middle
        return low

    cdef int64_t tokens(self, int32_t place) noexcept nogil:
        cdef int64_t total = 0
        cdef size_t i = self.first_group(place)
        while i < self.groups.size() and self.groups[i].place == place:
            total += self.groups[i].count
            i += 1
        return total

    cdef int64_t total_delay(self, int32_t place) noexcept nogil:
        cdef int64_t total = 0
        cdef size_t i = self.first_group(place)
        while i < self.groups.size() and self.groups[i].place == place:
            if self.groups[i].delay and self.groups[i].count > (NEVER - total) // self.groups[i].delay:
                return NEVER
            total += self.groups[i].count * self.groups[i].delay
            i += 1
        return total

    cdef int64_t remaining(self) noexcept nogil:
        cdef int64_t latest = self.pending
        cdef Group group
        for group in self.groups:
            latest = max(latest, <int64_t>group.delay)
        return latest

    cdef int wait(self, Marking source, int64_t time) except -1 nogil:
        cdef Group group
        self.groups.resize(source.groups.size())
        cdef Group* first = self.groups.data()
        cdef Group* end = first
        for group in source.groups:
            group.delay = <uint32_t>max(group.delay - time, 0)
            end = append(first, end, group)
        self.groups.resize(end - first)
        self.pending = max(source.pending - time, 0)
        return 0

    cdef Py_ssize_t pack(self, vector[uint8_t]& buffer) except -1 nogil:
        cdef size_t room = LONGEST_GROUP * (self.groups.size() + 1)
        if buffer.size() < room:
            buffer.resize(room)
        cdef uint8_t* out = write_number(buffer.data(), self.pending)
        cdef const Group* groups = self.groups.data()
        cdef Group group
        cdef int32_t head, previous = 0
        cdef size_t i
        for i in range(self.groups.size()):
            group = groups[i]
            head = (group.place - previous) << 2 | (group.delay > 0) * HAS_DELAY | (group.count > 1)
            previous = group.place
            out = write_number(out, head)
            if (group.delay | group.count) < 128:  # the same bytes, without a branch to mispredict
                out[0] = group.delay
                out += group.delay > 0
                out[0] = group.count
                out += group.count > 1
                continue
            if group.delay:
                out = write_number(out, group.delay)
            if group.count > 1:
                out = write_number(out, group.count)
        return out - buffer.data()

    cdef int unpack(self, const uint8_t* data, size_t size) except -1 nogil:
        cdef const uint8_t* end = data + size
        cdef uint64_t head, pending, delay, count
        cdef int32_t place = 0
        data = read_number(data, &pending)
        self.pending = pending
        self.groups.resize(end - data)  # a group takes a byte or more
        # Fields are written in place: copying a group that was just put together stalls the processor.
        cdef Group* group = self.groups.data()
        while data < end:
            data = read_number(data, &head)
            place += head >> 2
            delay, count = 0, 1
            if head & HAS_DELAY:
                data = read_number(data, &delay)
            if head & HAS_COUNT:
                data = read_number(data, &count)
            group.place, group.delay, group.count = place, delay, count
            group += 1
        self.groups.resize(group - self.groups.data())
        return 0


cdef int subtract(vector[Group]& arcs, vector[Group]& others, vector[Group]& into) except -1:
    """The arcs that outweigh the other side's arc to the same place, by the difference."""
    cdef size_t i = 0
    cdef Group arc
    for arc in arcs:
        while i < others.size() and others[i].place < arc.place:
            i += 1
        if i < others.size() and others[i].place == arc.place:
            arc.count -= others[i].count
        if arc.count > 0:
            into.push_back(arc)
    return 0


cdef inline int check_now_and_then(checkpoint, size_t done) except -1:
    if checkpoint is not None and done % CHECK_EVERY == CHECK_EVERY - 1:
        checkpoint()
    return 0


cdef int read_places(CompiledNet self, checkpoint) except -1:
    cdef int32_t p
    for _, tokens, delay, resource in self.net.places:
        check_now_and_then(checkpoint, self.place_delays.size())
        self.place_delays.push_back(delay)
        self.is_resource.push_back(resource)
        self.goal_least.push_back(tokens if resource else 0)
        self.goal_most.push_back(tokens if resource else NEVER)
    index = self.net.place_index
    for name, tokens, at_least in self.net.goal:
        p = index[name]
        self.goal_least[p] = tokens
        self.goal_most[p] = NEVER if at_least else tokens
    for p in range(self.place_count):
        self.wanted_places += self.goal_least[p] > 0
    return 0


cdef int read_transitions(CompiledNet self, checkpoint) except -1:
    cdef int32_t t, p
    cdef Group arc
    cdef dict index = self.net.place_index
    for t, (_, duration, inputs, outputs) in enumerate(self.net.transitions):
        check_now_and_then(checkpoint, t)
        self.durations.push_back(duration)
        for place, weight in inputs:
            self.inputs[t].push_back(Group(index[place], 0, weight))
        for place, weight in outputs:
            p = index[place]
            self.outputs[t].push_back(Group(p, self.durations[t] + self.place_delays[p], weight))
        subtract(self.inputs[t], self.outputs[t], self.consumed[t])
        subtract(self.outputs[t], self.inputs[t], self.produced[t])
        for arc in self.consumed[t]:
            self.consumers[arc.place].push_back(t)
        for arc in self.produced[t]:
            self.producers[arc.place].push_back(t)
    return 0


cdef int choose_watchers(CompiledNet self) except -1:
    """Watch the input that is most often empty: by guess, a consumed one with few consumers."""
    cdef int32_t t, watched
    cdef int64_t crowd, least
    cdef Group arc
    for t in range(self.transition_count):
        if self.inputs[t].empty():
            self.sources.push_back(t)
            continue
        watched, least = self.inputs[t][0].place, NEVER
        for arc in self.consumed[t]:
            crowd = self.consumers[arc.place].size() + self.is_resource[arc.place] * self.transition_count
            if crowd < least:
                watched, least = arc.place, crowd
        self.watchers[watched].push_back(t)
    return 0


cdef inline int64_t jump_of(CompiledNet net, Marking marking, int32_t t) noexcept nogil:
    """The largest delay among the tokens that `t` would take, or -1 if it is not enabled."""
    cdef const Group* groups = marking.groups.data()
    cdef int32_t i, size = marking.groups.size()
    cdef int32_t signs = 0  # negative once an input is empty, as its first group is -1
    cdef int64_t wanted, jump = 0
    cdef Group arc
    for arc in net.inputs[t]:  # an empty input, the usual reason, is found before any tokens are counted
        signs |= net.group_of[arc.place]
    if signs < 0:
        return -1
    for arc in net.inputs[t]:
        i = net.group_of[arc.place]
        wanted = arc.count - groups[i].count
        while wanted > 0:
            i += 1
            if i == size or groups[i].place != arc.place:
                return -1
            wanted -= groups[i].count
        jump = max(jump, <int64_t>groups[i].delay)
    return jump


cdef class CompiledNet:
    """The net without its limits; `limited.compile_net` honours them. `checkpoint` may raise to give up."""

    def __init__(self, net, checkpoint=None):
        self.net = net
        self.place_count, self.transition_count = len(net.places), len(net.transitions)
        self.inputs.resize(self.transition_count)
        self.outputs.resize(self.transition_count)
        self.consumed.resize(self.transition_count)
        self.produced.resize(self.transition_count)
        self.consumers.resize(self.place_count)
        self.producers.resize(self.place_count)
        self.watchers.resize(self.place_count)
        self.group_of.resize(self.place_count, -1)
        read_places(self, checkpoint)
        read_transitions(self, checkpoint)
        choose_watchers(self)

    def effects(self):
        """For each transition, its (place, change in tokens) pairs."""
        cdef Group arc
        cdef int32_t t
        return [
            [(arc.place, -arc.count) for arc in self.consumed[t]]
            + [(arc.place, arc.count) for arc in self.produced[t]]
            for t in range(self.transition_count)
        ]

    def waits(self):
        """For each transition, its (place, weight times delay) pairs, where that is not 0."""
        cdef Group arc
        cdef int32_t t
        return [
            [(arc.place, arc.count * arc.delay) for arc in self.outputs[t] if arc.delay]
            for t in range(self.transition_count)
        ]

    def goal(self):
        """For each place, the tokens it must end with, and whether it may hold more."""
        return [(self.goal_least[p], self.goal_most[p] == NEVER) for p in range(self.place_count)]

    cdef int start(self, Marking into) except -1:
        cdef int32_t p
        into.groups.clear()
        into.pending = 0
        for p, place in enumerate(self.net.places):
            if place.tokens:
                into.groups.push_back(Group(p, 0, place.tokens))
        return 0

    cdef int enabled(self, Marking marking, vector[Move]& moves) except -1 nogil:
        cdef int32_t i, t, size = marking.groups.size()
        cdef int64_t jump
        cdef Group group
        moves.clear()
        moves.reserve(self.transition_count)  # nothing can fail while the scratch space is in use
        for t in self.sources:
            moves.push_back(Move(t, 0))
        for i in range(size - 1, -1, -1):
            self.group_of[marking.groups[i].place] = i
        for i in range(size):
            if self.group_of[marking.groups[i].place] == i:
                for t in self.watchers[marking.groups[i].place]:
                    jump = jump_of(self, marking, t)
                    if jump >= 0:
                        moves.push_back(Move(t, <uint32_t>jump))
        for group in marking.groups:
            self.group_of[group.place] = -1
        sort(moves.begin(), moves.end(), in_net_order)
        return 0

    cdef int fire(self, Marking marking, Move move, Marking into) except -1 nogil:
        # One merge of three sorted lists: the marking, the input arcs and the output arcs.
        cdef int32_t t = move.transition
        cdef const Group* taken = self.inputs[t].data()
        cdef const Group* taken_end = taken + self.inputs[t].size()
        cdef const Group* given = self.outputs[t].data()
        cdef const Group* given_end = given + self.outputs[t].size()
        cdef int64_t owed
        cdef bint gives
        cdef const Group* old = marking.groups.data()
        cdef const Group* old_end = old + marking.groups.size()
        cdef uint32_t jump = move.jump
        cdef int32_t touched
        cdef Group group
        into.pending = max(marking.pending - jump, self.durations[t] if given == given_end else 0)
        into.groups.resize(marking.groups.size() + self.outputs[t].size())
        cdef Group* first = into.groups.data()
        cdef Group* end = first
        while True:
            touched = min(
                taken.place if taken != taken_end else NO_PLACE, given.place if given != given_end else NO_PLACE
            )
            end = copy_untouched(&old, old_end, touched, jump, end)
            if touched == NO_PLACE:
                break
            owed = 0
            if taken != taken_end and taken.place == touched:
                owed = taken.count
                taken += 1
            gives = given != given_end and given.place == touched
            while old != old_end and old.place == touched:
                group = Group(touched, max(old.delay, jump) - jump, old.count - owed)
                owed = max(-group.count, 0)
                old += 1
                if group.count > 0:
                    if gives and given.delay < group.delay:
                        end = append(first, end, given[0])
                        given, gives = given + 1, False
                    end = append(first, end, group)
            if gives:
                end = append(first, end, given[0])
                given += 1
        into.groups.resize(end - first)
        return 0

    cdef bint is_goal(self, Marking marking) noexcept nogil:
        cdef size_t i = 0, size = marking.groups.size()
        cdef int32_t place = -1, filled = 0
        cdef int64_t held
        cdef Group group
        for group in marking.groups:  # most states fail this quick count of the wanted places
            filled += (self.goal_least[group.place] > 0) & (group.place != place)
            place = group.place
        if filled < self.wanted_places:
            return False
        while i < size:
            place, held = marking.groups[i].place, 0
            while i < size and marking.groups[i].place == place:
                held += marking.groups[i].count
                i += 1
            if not self.goal_least[place] <= held <= self.goal_most[place]:
                return False
        return True
