"""The timed reachability graph, breadth first."""

from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t
from libcpp.deque cimport deque
from libcpp.vector cimport vector

from petrisched.runtime.control cimport MEMORY, Control
from petrisched.engine.firing cimport NEVER, CompiledNet, Marking, Move
from petrisched.engine.limited cimport LimitedNet, new_marking
from petrisched.engine.states cimport unpacked_state
from petrisched.engine.store cimport (
    Handle, Key, Ledger, StateStore, key_of, record, stored_size, stored_state
)

from collections.abc import Sequence

from petrisched.engine.limited import compile_net


cdef struct Edge:
    uint32_t source
    int32_t transition
    uint32_t jump
    uint32_t target


class _Items(Sequence):
    """A sequence whose items are made when they are asked for."""

    def __init__(self, count, item_at):
        self._positions = range(count)
        self._item_at = item_at

    def __len__(self):
        return len(self._positions)

    def __iter__(self):
        return map(self._item_at, self._positions)

    def __getitem__(self, index):
        chosen = self._positions[index]
        return list(map(self._item_at, chosen)) if isinstance(index, slice) else self._item_at(chosen)


cdef class Explored:
    """The states that were kept, and the edges among them. Those before `expanded` have all their edges."""

    cdef CompiledNet net
    cdef LimitedNet limited  # the same, if it has limits
    cdef Ledger ledger
    cdef StateStore store  # each record begins with the state's position
    cdef deque[Handle] handles
    cdef deque[Edge] edge_list
    cdef Marking marking, successor
    cdef vector[Move] moves
    cdef vector[uint8_t] buffer
    cdef int64_t max_states
    cdef readonly int64_t expanded

    @property
    def state_count(self):
        return self.handles.size()

    @property
    def edge_count(self):
        return self.edge_list.size()

    @property
    def complete(self):
        return self.expanded == self.state_count

    @property
    def states(self):
        return _Items(self.state_count, self._state_at)

    @property
    def edges(self):
        return _Items(self.edge_count, self._edge_at)

    def _state_at(self, size_t position):
        cdef Handle handle = self.handles.at(position)
        return unpacked_state(self.net, stored_state(self.store, handle), stored_size(self.store, handle))

    def _edge_at(self, size_t position):
        cdef Edge edge = self.edge_list.at(position)
        return edge.source, edge.transition, edge.jump, edge.target

    cdef int64_t position_of(self, Marking marking) except -1 nogil:
        """Keep the state if it is new. NEVER if there is no room for it."""
        cdef size_t size = marking.pack(self.buffer)
        cdef Key key = key_of(self.buffer.data(), size)
        cdef Handle handle = self.store.find(key)
        if not handle:
            if <int64_t>self.handles.size() >= self.max_states:
                return NEVER
            self.ledger.claim(sizeof(Handle) + 1)
            handle = self.store.add(key, 0)
            (<uint32_t*>record(self.store.arena, handle))[0] = self.handles.size()
            self.handles.push_back(handle)
        return (<uint32_t*>record(self.store.arena, handle))[0]

    cdef int add_edge(self, int64_t source, Move move) except -1 nogil:
        """Return whether there was room for its target."""
        self.net.fire(self.marking, move, self.successor)
        cdef int64_t target = self.position_of(self.successor)
        if target < NEVER:
            self.ledger.claim(sizeof(Edge) + 1)
            self.edge_list.push_back(Edge(source, move.transition, move.jump, target))
        return target < NEVER

    cdef int run(self, Control control) except -1 nogil:
        cdef int64_t source = 0
        cdef bint whole = True
        cdef Handle handle
        cdef Move move
        while source < <int64_t>self.handles.size():
            handle = self.handles[source]
            self.marking.unpack(stored_state(self.store, handle), stored_size(self.store, handle))
            self.net.enabled(self.marking, self.moves)
            for move in self.moves:
                while True:
                    if control.poll():
                        return 0
                    if not self.add_edge(source, move):
                        whole = False
                        break
                    if self.limited is None or not self.limited.postpone(self.marking, &move):
                        break
            source += 1
            control.expanded += 1
            if whole:
                self.expanded = source
        return 0


def explore(net, max_states, Control control not None):
    """The first `max_states` states (None for all) and their edges, or fewer if `control` stops it."""
    cdef Explored graph = Explored()
    graph.net = compile_net(net)
    graph.limited = graph.net if net.limits else None
    graph.ledger = Ledger(NEVER)
    graph.store = StateStore(graph.ledger, sizeof(uint32_t))
    graph.marking, graph.successor = new_marking(graph.net), new_marking(graph.net)
    graph.max_states = NEVER if max_states is None else max(1, min(max_states, NEVER))
    graph.net.start(graph.marking)
    graph.position_of(graph.marking)
    graph.ledger.limit = control.memory_limit
    try:
        with nogil:
            graph.run(control)
    except MemoryError:
        control.halt(MEMORY)
    return graph
