"""What can repeat among untimed markings: firings that pump tokens, and transitions that stay live."""

from libc.stdint cimport UINT32_MAX, int64_t, uint32_t
from libcpp.deque cimport deque
from libcpp.pair cimport pair
from libcpp.vector cimport vector

from petrisched.runtime.control cimport MEMORY, Control
from petrisched.engine.untimed.markings cimport Markings, Word, list_members, next_member

cdef uint32_t UNSEEN = 0
cdef uint32_t CLOSED = UINT32_MAX


cdef struct Frame:  # a marking on the depth-first path
    uint32_t number, next_transition
    uint32_t low  # the lowest rank known to be reachable from it, among those still open
    bint leaves  # whether an edge leads from its component to another


def find_pump(Markings markings, size_t number, int64_t effort):
    """Two markings on the path to `number`, the later with more tokens and nowhere fewer; or None.

    The firings between them can repeat for ever. In an unbounded net every long enough path holds such
    a pair (Dickson's lemma). The first `effort` pairs are tried, and all that end at `number`.

    A place that guards one of those firings, by an inhibitor arc or a capacity, must hold the same in
    both. So an unbounded net with inhibitor arcs may have no such pair.
    """
    cdef deque[uint32_t] path
    cdef size_t early, late
    path.push_front(number)
    while path.front():
        path.push_front(markings.parents[path.front()])
    cdef vector[vector[pair[size_t, Word]]] guarded = vector[vector[pair[size_t, Word]]](path.size())
    cdef vector[Word] fixed
    cdef pair[size_t, Word] field
    if markings.layout.net.limits:
        for early, transition in enumerate(markings.trace(number)):
            guarded[early] = markings.layout.guarded_bits(transition)
    for late in range(1, path.size()):
        if effort <= 0 and late + 1 < path.size():
            continue
        effort -= late
        fixed.assign(markings.words, 0)
        for early in reversed(range(late)):
            for field in guarded[early]:
                fixed[field.first] |= field.second
            if markings.covers(markings.at(path[late]), markings.at(path[early])):
                if agree(markings.at(path[late]), markings.at(path[early]), fixed):
                    return path[early], path[late]
    return None


cdef bint agree(const Word* one, const Word* other, const vector[Word]& bits) noexcept nogil:
    cdef size_t w
    for w in range(bits.size()):
        if (one[w] ^ other[w]) & bits[w]:
            return False
    return True


def live_transitions(Markings markings, Control control):
    """The transitions that can fire again from every marking of a complete set; None at a limit.

    Every run can enter a strongly connected component that it cannot leave. So a transition is live
    just when each such component enables it somewhere. The components are found as Tarjan does.
    """
    try:
        return _live_transitions(markings, control)
    except MemoryError:
        control.halt(MEMORY)
        return None


cdef list _live_transitions(Markings markings, Control control):
    cdef size_t steps = 0, set_words = markings.set_words
    cdef int64_t spare = control.memory_limit - markings.size() - markings.count * sizeof(uint32_t)
    if spare < 0:
        raise MemoryError
    cdef vector[Word] live = vector[Word](set_words, ~<Word>0)
    cdef vector[Word] enabled = vector[Word](set_words), scratch = vector[Word](markings.words)
    cdef vector[uint32_t] rank = vector[uint32_t](markings.count, UNSEEN)
    cdef deque[uint32_t] still_open
    cdef deque[Frame] path
    cdef Frame* top
    cdef Frame done
    cdef int64_t t, target = 0
    while True:
        if target >= 0:
            still_open.push_back(target)
            rank[target] = still_open.size()
            path.push_back(Frame(target, 0, rank[target], False))
        steps += 1
        if steps % 256 == 0:
            if control.poll():
                return None
            if <int64_t>(path.size() * sizeof(Frame) + still_open.size() * sizeof(uint32_t)) > spare:
                raise MemoryError

        top = &path.back()
        markings.find_enabled(markings.at(top.number), enabled.data())
        t = next_member(enabled.data(), set_words, top.next_transition)
        while t >= 0:
            target = markings.successor(top.number, t, scratch.data())
            if rank[target] == UNSEEN:
                break
            top.leaves |= rank[target] == CLOSED
            top.low = min(top.low, rank[target])
            t = next_member(enabled.data(), set_words, t + 1)
        if t >= 0:
            top.next_transition = t + 1
            continue

        target = -1
        done = path.back()
        path.pop_back()
        if done.low == rank[done.number]:
            if not done.leaves:
                keep_fired(markings, still_open, done.low - 1, live)
            while still_open.size() >= done.low:
                rank[still_open.back()] = CLOSED
                still_open.pop_back()
            done.leaves = True
        if path.empty():
            return list_members(live)
        top = &path.back()
        top.leaves |= done.leaves
        top.low = min(top.low, done.low)


cdef int keep_fired(Markings markings, deque[uint32_t]& numbers, size_t first, vector[Word]& live) except -1:
    """Keep in `live` only what one of the markings from position `first` on enables."""
    cdef vector[Word] enabled = vector[Word](live.size()), somewhere = vector[Word](live.size())
    cdef size_t i, w
    for i in range(first, numbers.size()):
        markings.find_enabled(markings.at(numbers[i]), enabled.data())
        for w in range(live.size()):
            somewhere[w] |= enabled[w]
    for w in range(live.size()):
        live[w] &= somewhere[w]
    return 0
