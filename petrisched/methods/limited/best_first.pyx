"""A* over the timed graph of a net with limits, by the objective.

g is what the firings and the time so far add to the objective, and h is the makespan's weight times the
heuristic's time to go. A state's clock stops at the last date, but lateness goes on growing, so each node
has its true time too. A node is needless only if another of its state is both as cheap and as early.

The queue is ordered by f, then by higher g, less time to go, more firings, and first in.
"""

from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t, uint64_t
from libcpp.algorithm cimport pop_heap, push_heap, reverse
from libcpp.vector cimport vector

from petrisched.engine.firing cimport LONGEST, NEVER, Marking, Move
from petrisched.engine.limited cimport LimitedNet, new_marking
from petrisched.engine.objective cimport Objective, plus
from petrisched.engine.states cimport state_of
from petrisched.engine.store cimport (
    Handle, Key, Ledger, StateStore, key_of, record, stored_size, stored_state
)
from petrisched.heuristics.base cimport Heuristic
from petrisched.heuristics.flow cimport Flow
from petrisched.methods.incumbent cimport Incumbent

cdef uint32_t DEAD_END = 0xFFFFFFFFU
cdef int32_t REPLACED = -1  # in `fired`, once a node as cheap and as early has come


cdef struct Node:
    int64_t g
    uint32_t time, to_go
    Handle parent, rival  # an older node of the same state
    int32_t transition, fired


cdef struct Queued:
    int64_t f, g
    uint64_t tie
    Handle handle


cdef inline bint comes_later(const Queued& a, const Queued& b) noexcept nogil:
    if a.f != b.f:
        return a.f > b.f
    if a.g != b.g:
        return a.g < b.g
    return a.tie > b.tie if a.tie != b.tie else a.handle > b.handle


cdef class BestFirst:
    """One run of A*. `observer`, if given, is told of each step, and may end the run."""

    cdef LimitedNet net
    cdef Objective objective
    cdef Heuristic heuristic
    cdef Incumbent incumbent
    cdef object observer
    cdef bint observed, terminates, stopped
    cdef Ledger ledger
    cdef StateStore store
    cdef vector[Queued] queue
    cdef size_t most_queued
    cdef Marking marking, successor
    cdef vector[Move] moves
    cdef vector[uint8_t] buffer
    cdef Handle current  # the node whose `moves` are being made
    cdef size_t next_move
    cdef readonly int64_t work, expanded
    cdef readonly bint finished, too_large

    def __init__(
        self, Flow flow not None, Heuristic heuristic not None, Incumbent incumbent not None,
        Ledger ledger not None, observer=None,
    ):
        self.net, self.heuristic, self.incumbent, self.ledger = flow.net, heuristic, incumbent, ledger
        self.observer, self.observed = observer, observer is not None
        self.objective = Objective(self.net.net)
        # Where firings can go on for ever, only first in keeps a cycle from being followed for ever.
        self.terminates = flow.terminates
        self.store = StateStore(ledger, sizeof(Node))
        self.marking, self.successor = new_marking(self.net), new_marking(self.net)
        self.net.start(self.successor)
        self.generate(0, Move(-1, 0))
        if not self.queue.empty():
            incumbent.prove_bound(self.queue[0].f)

    def advance(self, int64_t work):
        """Do about that much work, unless the search or the run ends first."""
        work += self.work
        with nogil:
            while not self.finished and not self.stopped and self.work < work:
                if self.incumbent.control.poll():
                    break
                if self.next_move < self.moves.size():
                    self.make_move()
                else:
                    self.take_next()

    cdef inline Node* node(self, Handle handle) noexcept nogil:
        return <Node*>record(self.store.arena, handle)

    cdef int take_next(self) except -1 nogil:
        if self.queue.empty():
            self.finished = True
            return 0
        cdef Queued first = self.queue[0]
        pop_heap(self.queue.begin(), self.queue.end(), comes_later)
        self.queue.pop_back()
        self.work += 200
        if self.node(first.handle).fired == REPLACED:
            return 0
        # Some node of a best schedule is always in the queue, so the least f is a lower bound.
        self.incumbent.prove_bound(first.f)
        self.marking.unpack(stored_state(self.store, first.handle), stored_size(self.store, first.handle))
        self.finished = self.net.is_goal(self.marking)
        if self.observed:
            with gil:
                (self.observer.solved if self.finished else self.observer.expanded)(first.handle)
        if not self.finished:
            self.expanded += 1
            self.current, self.next_move = first.handle, 0
            self.net.enabled(self.marking, self.moves)
        return 0

    cdef int make_move(self) except -1 nogil:
        cdef Move* move = &self.moves[self.next_move]
        self.net.fire(self.marking, move[0], self.successor)
        self.generate(self.current, move[0])
        self.next_move += not self.net.postpone(self.marking, move)
        return 0

    cdef int generate(self, Handle parent, Move move) except -1 nogil:
        """Queue `successor` unless it is needless."""
        cdef int64_t g = 0, time = 0, fired = 0
        if parent:
            time = <int64_t>self.node(parent).time + move.jump
            g = plus(self.node(parent).g, self.objective.per_time, move.jump)
            g = plus(g, 1, self.objective.price(move.transition, time))
            fired = min(self.node(parent).fired + <int64_t>1, LONGEST)
        self.work += 150 + 6 * self.successor.groups.size()
        if time > LONGEST:
            self.too_large = True
            return 0
        cdef size_t size = self.successor.pack(self.buffer)
        cdef Key key = key_of(self.buffer.data(), size)
        cdef Handle known = self.store.find(key), rival = known, replaced = 0
        while rival:
            if self.node(rival).g <= g and self.node(rival).time <= time:
                return self.observed and self.observe(0, parent, move, g, self.node(rival).to_go, rival)
            if self.node(rival).g >= g and self.node(rival).time >= time:
                self.node(rival).fired, replaced = REPLACED, replaced or rival
            rival = self.node(rival).rival
            self.work += 20

        cdef bint is_goal = self.net.is_goal(self.successor)
        cdef uint32_t to_go
        if known:
            to_go = self.node(known).to_go
        elif parent and not move.jump and not is_goal and self.heuristic.same_after_zero_jump:
            to_go = self.node(parent).to_go
        else:
            to_go = self.estimate(is_goal)
        cdef Handle handle = self.store.add(key, known)
        self.node(handle)[0] = Node(
            g, time, to_go, parent, self.node(known).rival if known and replaced == known else known,
            move.transition, fired,
        )
        cdef int64_t f = plus(g, self.objective.per_time, to_go)
        if to_go != DEAD_END:
            if time + to_go > LONGEST or f == NEVER - 1:
                self.too_large = True
            else:
                self.push(Queued(f, g, (<uint64_t>to_go << 32 | (LONGEST - fired)) * self.terminates, handle))
                if is_goal and f < self.incumbent.limit():
                    self.offer(handle, f)
        return self.observed and self.observe(handle, parent, move, g, to_go, replaced)

    cdef int64_t estimate(self, bint is_goal) except -1 nogil:
        self.work += 100 + 4 * self.net.transition_count
        cdef int64_t to_go = self.successor.remaining() if is_goal else self.heuristic.estimate(self.successor)
        return DEAD_END if to_go >= NEVER else min(to_go, DEAD_END - 1)

    cdef int push(self, Queued item) except -1 nogil:
        if self.queue.size() == self.most_queued:
            self.ledger.claim(2 * sizeof(Queued))
            self.most_queued += 1
        self.queue.push_back(item)
        push_heap(self.queue.begin(), self.queue.end(), comes_later)
        return 0

    cdef int offer(self, Handle handle, int64_t value) except -1 nogil:
        cdef vector[int32_t] sequence
        cdef vector[int64_t] starts
        cdef Node* node = self.node(handle)
        cdef int64_t makespan = <int64_t>node.time + node.to_go
        while node.parent:
            sequence.push_back(node.transition)
            starts.push_back(node.time)
            node = self.node(node.parent)
        reverse(sequence.begin(), sequence.end())
        reverse(starts.begin(), starts.end())
        return self.incumbent.offer(sequence, starts, makespan, value)

    cdef int observe(
        self, Handle handle, Handle parent, Move move, int64_t g, uint32_t to_go, Handle known
    ) except -1 with gil:
        state = state_of(self.net, self.successor)
        h = None if to_go == DEAD_END else plus(0, self.objective.per_time, to_go)
        self.stopped |= self.observer.generated(handle, parent, move.transition, move.jump, state, g, h, known)
        return 0
