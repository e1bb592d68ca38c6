"""The loop of A*.

The queue is ordered by f, then by higher g, more finished firings, more running firings, and first in.
States with one key form a list through their own records, so the queue costs four bytes a state.

A long search may put successors off. After a jump, the time to go is at least what it would be with every
token available. Where that alone lifts f above the parent's, the parent goes back into the queue, ahead of
all states with that f, and the successor is made only then. Most never are, and none is lost or late.
"""

from cython.operator cimport dereference
from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t, uint64_t
from libcpp.map cimport map
from libcpp.pair cimport pair
from libcpp.vector cimport vector

from petrisched.engine.firing cimport LONGEST, NEVER, CompiledNet, Group, Marking, Move
from petrisched.engine.states cimport State, state_of
from petrisched.engine.store cimport (
    Handle, Key, Ledger, StateStore, key_of, prefetch_line, record, stored_size, stored_state
)
from petrisched.heuristics.base cimport Heuristic
from petrisched.heuristics.flow cimport Flow
from petrisched.runtime.control cimport Control

cdef enum:
    BATCH = 16  # successors whose places in the table are fetched together
    BUCKET_BYTES = 80
    FEWEST_PUT_OFF = 4  # fewer successors cost less to make than to put off
    REPLACED = -1  # in `fired`, once a cheaper path to the state has its own node
    EXPANDED = -2

cdef uint32_t ALL_BITS = 0xFFFFFFFFU
cdef uint32_t DEAD_END = ALL_BITS


cdef struct Node:
    Handle parent, next_in_queue
    int32_t transition, fired
    uint32_t g, h  # in a node that has put successors off, h is that with every token available


cdef struct Bucket:
    Handle first, last


ctypedef pair[uint64_t, uint64_t] Priority


cdef inline Node* node_at(StateStore store, Handle handle) noexcept nogil:
    return <Node*>record(store.arena, handle)


cdef inline Priority resumption(int64_t f) noexcept nogil:
    return Priority(<uint64_t>f << 32, 0)


cdef class BestFirst:
    """One run of A*. `observer`, if given, is told of each step, and may end the run."""

    cdef CompiledNet net
    cdef Heuristic heuristic
    cdef Control control
    cdef object observer
    cdef bint observed, counts_firings
    cdef readonly Ledger ledger
    cdef StateStore store
    cdef map[Priority, Bucket] queue
    cdef vector[int64_t] running_above  # the delay of one output place of each transition, else NEVER
    cdef Marking marking, successor
    cdef vector[Move] moves
    cdef vector[vector[uint8_t]] buffers  # a batch of successors, packed
    cdef vector[vector[Group]] batch_groups  # and unpacked
    cdef Handle best
    cdef int64_t turn_ends
    cdef public int64_t estimate_work  # what one call of the heuristic costs
    cdef int64_t all_available  # h of the node at hand, were all its tokens available
    cdef public int64_t puts_off_after  # expansions; only for a consistent heuristic that grows with delays
    cdef readonly int64_t stored, expanded, lower_bound, work
    cdef readonly int64_t makespan  # of the best goal state met, or NEVER
    cdef readonly bint proved, too_long, cut_short

    def __init__(
        self, Flow flow not None, Heuristic heuristic not None, Control control not None, int64_t memory,
        observer=None,
    ):
        cdef int32_t t
        cdef Group arc
        self.net, self.heuristic, self.control = flow.net, heuristic, control
        self.observer, self.observed = observer, observer is not None
        self.puts_off_after = self.makespan = NEVER
        self.ledger = Ledger(memory)
        self.store = StateStore(self.ledger, sizeof(Node))
        self.marking, self.successor = Marking(), Marking()
        self.buffers.resize(BATCH)
        self.batch_groups.resize(BATCH)
        # Where firings can go on for ever, preferring more of them could follow a cycle for ever.
        self.counts_firings = flow.terminates
        self.running_above.resize(self.net.place_count, NEVER)
        for t in range(self.net.transition_count):
            for arc in self.net.produced[t]:
                if not self.net.is_resource[arc.place]:
                    self.running_above[arc.place] = self.net.place_delays[arc.place]
                    break

    def begin(self, State start not None):
        self.successor.wait(start.timed, 0)
        cdef size_t size = self.successor.pack(self.buffers[0])
        self.cut_short = self.generate(0, Move(-1, 0), key_of(self.buffers[0].data(), size))

    def advance(self, int64_t work=NEVER):
        """Search until a proof, a stop, or about that much work. Raises MemoryError at the memory limit."""
        self.turn_ends = self.work + work
        if not self.cut_short and not self.proved:
            with nogil:
                self.search()

    def path(self):
        """The firings that lead to the best goal state met, and their start times."""
        cdef Node* node = node_at(self.store, self.best) if self.best else NULL
        firings, starts = [], []
        while node and node.parent:
            firings.append(node.transition)
            starts.append(node.g)
            node = node_at(self.store, node.parent)
        return firings[::-1], starts[::-1]

    cdef int search(self) except -1 nogil:
        cdef Handle handle
        cdef Node* node
        cdef int64_t f
        cdef bint resumed
        while not self.queue.empty():
            if self.work >= self.turn_ends:
                return 0
            f = dereference(self.queue.begin()).first.first >> 32
            resumed = dereference(self.queue.begin()).first == resumption(f)
            handle = self.pop()
            node = node_at(self.store, handle)
            if node.fired == REPLACED:
                continue
            # Some node of a shortest schedule is always in the queue, so the least f is a lower bound.
            self.lower_bound = max(self.lower_bound, f)
            self.marking.unpack(stored_state(self.store, handle), stored_size(self.store, handle))
            if not resumed and self.net.is_goal(self.marking):
                self.best, self.makespan, self.proved = handle, f, True
                if self.observed:
                    with gil:
                        self.observer.solved(handle)
                return 0
            if self.expand(handle, f, resumed):
                self.cut_short = True
                return 0
        self.proved = True
        return 0

    cdef int expand(self, Handle handle, int64_t f, bint resumed) except -1 nogil:
        """Generate the successors of `marking`. Return whether the run must end."""
        cdef Key[BATCH] keys
        cdef int64_t[BATCH] pending
        cdef size_t i, size, batch, first = 0
        cdef int64_t resume_at = NEVER
        self.expanded += not resumed
        if self.observed:
            with gil:
                self.observer.expanded(handle)
        self.net.enabled(self.marking, self.moves)
        if self.expanded > self.puts_off_after:
            resume_at = self.put_off(node_at(self.store, handle), f, resumed)
        self.work += (self.moves.size() + 2) * (70 + 8 * self.marking.groups.size())
        while first < self.moves.size():
            batch = min(<size_t>BATCH, self.moves.size() - first)
            for i in range(batch):
                self.net.fire(self.marking, self.moves[first + i], self.successor)
                size = self.successor.pack(self.buffers[i])
                keys[i] = key_of(self.buffers[i].data(), size)
                self.store.prefetch(keys[i])
                self.successor.groups.swap(self.batch_groups[i])
                pending[i] = self.successor.pending
            for i in range(batch):
                self.successor.groups.swap(self.batch_groups[i])
                self.successor.pending = pending[i]
                if self.generate(handle, self.moves[first + i], keys[i]):
                    return True
            first += batch
            if self.control.poll():
                return True
        if resume_at < NEVER:
            node_at(self.store, handle).h = self.all_available
            self.enqueue(handle, resumption(resume_at))
        else:
            node_at(self.store, handle).fired = EXPANDED
        return False

    cdef int64_t put_off(self, Node* node, int64_t f, bint resumed) except -1 nogil:
        """Keep in `moves` those that are due at this f. Return when the next are, or NEVER."""
        cdef int64_t due, resume_at = NEVER
        cdef size_t kept = 0, jumping = 0
        cdef Move move
        if resumed:
            self.all_available = node.h
        else:
            for move in self.moves:
                jumping += move.jump > 0
            if jumping < FEWEST_PUT_OFF:
                return NEVER
            self.successor.wait(self.marking, NEVER)
            self.all_available = self.heuristic.estimate(self.successor)
        for move in self.moves:
            due = min(self.all_available + node.g + move.jump, LONGEST)
            self.moves[kept] = move
            kept += due == f if resumed else due <= f
            resume_at = min(resume_at, due if due > f else NEVER)
        self.moves.resize(kept)
        return resume_at

    cdef int generate(self, Handle parent, Move move, Key key) except -1 nogil:
        """Queue `successor` unless it is known by a path as cheap. Return whether the run must end."""
        cdef Node* origin = node_at(self.store, parent) if parent else NULL
        cdef int64_t h, g = <int64_t>origin.g + move.jump if parent else 0
        cdef Handle handle, known = self.store.find(key)
        cdef Node* rival = node_at(self.store, known) if known else NULL
        if known and (rival.g <= g or (self.heuristic.consistent and rival.fired == EXPANDED)):
            return self.observed and self.observe(0, parent, move, g, rival.h, known)
        if g > LONGEST:
            self.too_long = True
            return False

        cdef bint is_goal = self.net.is_goal(self.successor), must_end = False
        if is_goal:
            h = self.successor.remaining()
        elif known:
            h = NEVER if rival.h == DEAD_END else rival.h
        elif parent and not move.jump and self.heuristic.same_after_zero_jump:
            h = origin.h
        else:
            h = self.heuristic.estimate(self.successor)
            must_end = self.control.poll()
            self.work += self.estimate_work

        handle = self.store.add(key, known)
        self.stored += 1
        if known:
            rival.fired = REPLACED
        node_at(self.store, handle)[0] = Node(
            parent, 0, move.transition, origin.fired + 1 if parent and self.counts_firings else 0, g,
            DEAD_END if h >= NEVER else min(h, DEAD_END - 1),
        )
        if g + h <= LONGEST:
            self.push(handle)
            if not parent:
                self.lower_bound = h
            if is_goal and g + h < self.makespan:
                self.best, self.makespan = handle, g + h
        elif h < NEVER:
            self.too_long = True
        if self.observed:
            must_end |= self.observe(handle, parent, move, g, node_at(self.store, handle).h, known)
        return must_end

    cdef int push(self, Handle handle) except -1 nogil:
        """Queue the node of `successor`."""
        cdef Node* node = node_at(self.store, handle)
        cdef uint32_t running = 0
        cdef Group group
        if self.counts_firings:
            for group in self.successor.groups:
                running += group.count * (group.delay > self.running_above[group.place])
            running = min(running, <uint32_t>node.fired)
        return self.enqueue(handle, Priority(
            <uint64_t>(node.g + node.h) << 32 | (ALL_BITS - node.g),
            <uint64_t>(ALL_BITS - (node.fired - running)) << 32 | (ALL_BITS - running),
        ))

    cdef int enqueue(self, Handle handle, Priority priority) except -1 nogil:
        cdef map[Priority, Bucket].iterator found = self.queue.find(priority)
        if found == self.queue.end():
            self.ledger.claim(BUCKET_BYTES)
            self.queue.insert(pair[Priority, Bucket](priority, Bucket(handle, handle)))
        else:
            node_at(self.store, dereference(found).second.last).next_in_queue = handle
            dereference(found).second.last = handle
        return 0

    cdef Handle pop(self) except 0 nogil:
        cdef Bucket* bucket = &dereference(self.queue.begin()).second
        cdef Handle handle = bucket.first
        if handle == bucket.last:
            self.queue.erase(self.queue.begin())
            self.ledger.claim(-BUCKET_BYTES)
        else:
            bucket.first = node_at(self.store, handle).next_in_queue
            prefetch_line(node_at(self.store, bucket.first))
            prefetch_line(<uint8_t*>node_at(self.store, bucket.first) + 64)
        return handle

    cdef int observe(
        self, Handle handle, Handle parent, Move move, int64_t g, uint32_t h, Handle known
    ) except -1 with gil:
        state, estimate = state_of(self.net, self.successor), None if h == DEAD_END else h
        return self.observer.generated(handle, parent, move.transition, move.jump, state, g, estimate, known)
