"""Unit propagation with two watched literals, for the model's clauses and the learned ones.

A clause is stored as its negation, a nogood: literals that cannot all hold. It watches two that do not hold
yet, and is looked at only when one of them comes to hold.
"""

cimport cython
from libc.stdint cimport INT32_MAX
from libcpp.algorithm cimport sort
from libcpp.pair cimport pair

from petrisched.learning.propagator cimport Scope, literal_of
from petrisched.learning.trail cimport (
    Reason, Trail, assume, cell_of, fails, holds, imply, negation, never, refute, step_of
)

cdef int FEW_LEVELS = 2  # nogoods that span no more are kept before all others


@cython.final
cdef class Clauses(Propagator):
    def __init__(self, model, Trail trail, dict earlier):
        Propagator.__init__(self, model, trail, earlier)
        for clause in model.clauses:
            for literal in clause:
                self.of_model.push_back(literal_of(literal))
            self.of_model.push_back(Literal(-1, 0))

    cdef int load(self, Scope scope) except -1 nogil:
        cdef size_t cell
        if not self.store.empty():
            for cell in range(self.watches.size()):
                self.watches[cell].clear()
            self.trail.effort += self.watches.size()
        self.store.clear()
        self.learned, self.kept_size, self.increment = 0, 0, 1
        return True

    cdef int load_model(self) except -1 nogil:
        cdef size_t k, first = 0
        for k in range(self.of_model.size()):
            if self.of_model[k].side < 0:
                if not self.require(&self.of_model[first], k - first):
                    return False
                first = k + 1
        return True

    cdef int require(self, const Literal* clause, int size) except -1 nogil:
        cdef int k
        self.scratch.clear()
        for k in range(size):
            self.scratch.push_back(negation(clause[k]))
        return self.forbid(self.scratch, 0)

    cdef int forbid(self, vector[Literal]& nogood, int levels) except -1 nogil:
        cdef int* bound = self.trail.bound.data()
        cdef int* known = bound if self.trail.level_begins.empty() else self.trail.root.data()
        cdef int size = 0, k, slot
        cdef Literal literal
        self.trail.effort += 5 + 3 * nogood.size()
        for literal in nogood:
            if fails(known, literal):
                return True
            if not holds(known, literal):
                k = 0
                while k < size and nogood[k].side != literal.side:
                    k += 1
                nogood[k] = literal if k == size or literal.value > nogood[k].value else nogood[k]
                size += k == size
        if self.trail.level_begins.empty() and size < 2:
            return assume(self.trail, negation(nogood[0]) if size else never())
        nogood.resize(size)
        for slot in range(min(2, size)):  # watch the literals that are open, or else that came to hold last
            for k in range(slot + 1, size):
                if openness(self.trail, nogood[k]) > openness(self.trail, nogood[slot]):
                    nogood[slot], nogood[k] = nogood[k], nogood[slot]
        k = self.add(nogood.data(), size, levels)
        if size == 0:
            return refute(self.trail, Reason(self.index, k, 0, 0, 0))
        if (size == 1 or holds(bound, nogood[1])) and not fails(bound, nogood[0]):
            return imply(self.trail, negation(nogood[0]), Reason(self.index, k, 0, 0, 0))
        return True

    cdef int add(self, const Literal* nogood, int size, int levels) except -1 nogil:
        cdef int position = self.store.size(), k
        self.store.resize(position + HEADER + size)
        header_of(self, position)[0] = Header(size, levels, self.increment, 2)
        for k in range(size):
            self.store[position + HEADER + k] = nogood[k]
        if self.watches.size() < <size_t>self.trail.cell_count:
            self.watches.resize(self.trail.cell_count)
        for k in range(min(2, size)):
            watch(self, position, nogood[k], nogood[1 - k] if size > 1 else Literal(0, 0))
        self.learned += levels > 0
        self.kept_size += 0 if levels else HEADER + size
        self.trail.effort += 40 + size
        return position

    cdef int hear(self, int side, int before, int value) except -1 nogil:
        cdef int cell, last = min(cell_of(self.trail, side, value), <int>self.watches.size() - 1)
        for cell in range(cell_of(self.trail, side, before + 1), last + 1):
            if not self.watches[cell].empty() and not visit(self, self.watches[cell], side):
                return False
        return True

    cdef int explain(self, Reason* reason, Literal literal, int position, vector[Literal]& into) except -1 nogil:
        cdef Header* header = header_of(self, reason.a)
        cdef Literal* nogood = <Literal*>header + HEADER
        cdef int k
        if self.rewards:
            header.activity += self.increment
        for k in range(header.size):
            if nogood[k].side != literal.side ^ 1:
                into.push_back(nogood[k])
        self.trail.effort += 20 + 3 * header.size
        return 0

    cdef int forget(self, int most, size_t most_literals) except -1 nogil:
        cdef vector[pair[float, int]] ranking
        cdef vector[Literal] old
        cdef Header* header
        cdef size_t position = 0, cell, k
        cdef float worth
        while position < self.store.size():
            header = header_of(self, position)
            worth = 1e30 if header.levels <= FEW_LEVELS else header.activity / self.increment
            ranking.push_back(pair[float, int](-worth if header.levels else -1e35, position))
            position += HEADER + header.size
        sort(ranking.begin(), ranking.end())
        for cell in range(self.watches.size()):
            self.watches[cell].clear()
            if self.watches[cell].capacity() * self.watches.size() > most_literals:
                self.watches[cell].shrink_to_fit()
        self.store.swap(old)
        self.trail.effort += 4 * old.size() + 2 * self.watches.size()
        self.learned = self.kept_size = 0
        for k in range(ranking.size()):
            header = <Header*>&old[ranking[k].second]
            if header.levels and (self.learned >= most or self.store.size() > self.kept_size + most_literals):
                break
            self.scratch.assign(<Literal*>header + HEADER, <Literal*>header + HEADER + header.size)
            position = self.store.size()
            if not self.forbid(self.scratch, header.levels):
                return False
            if position < self.store.size():
                header_of(self, position).activity = header.activity / self.increment
        self.increment = 1
        return True


cdef inline Header* header_of(Clauses clauses, int nogood) noexcept nogil:
    return <Header*>(clauses.store.data() + nogood)


cdef inline int openness(Trail trail, Literal literal) noexcept nogil:
    return step_of(trail, literal) if holds(trail.bound.data(), literal) else INT32_MAX


cdef inline int watch(Clauses clauses, int nogood, Literal literal, Literal blocker) except -1 nogil:
    clauses.watches[cell_of(clauses.trail, literal.side, literal.value)].push_back(
        Watch(blocker, literal.value, nogood)
    )
    return 0


cdef inline int visit(Clauses clauses, vector[Watch]& watches, int side) except -1 nogil:
    cdef int* bound = clauses.trail.bound.data()
    cdef Watch* item = watches.data()
    cdef Watch* kept = item
    cdef Watch* end = item + watches.size()
    cdef Header* header
    cdef Literal* nogood
    cdef Literal other
    cdef int k, opened = 0, reached = bound[side]
    cdef bint consistent = True
    while item < end:
        kept[0] = item[0]
        item += 1
        if fails(bound, kept.blocker) or kept.value > reached or not consistent:
            kept += 1
            continue
        opened += 1
        header = header_of(clauses, kept.nogood)
        nogood = <Literal*>header + HEADER
        other = nogood[nogood[0].side == side] if header.size > 1 else Literal(0, 0)
        kept.blocker = other
        if fails(bound, other):
            kept += 1
            continue
        k = open_literal(bound, nogood, header)
        if k and fails(bound, nogood[k]):
            kept.blocker = nogood[k]
            kept += 1
        elif k:
            nogood[0], nogood[1], nogood[k] = other, nogood[k], Literal(side, kept.value)
            watch(clauses, kept.nogood, nogood[1], other)
        else:
            consistent = imply(clauses.trail, negation(other), Reason(clauses.index, kept.nogood, 0, 0, 0))
            kept += 1
    clauses.trail.effort += 5 + 2 * watches.size() + 22 * opened
    watches.resize(kept - watches.data())
    return consistent


cdef inline int open_literal(int* bound, Literal* nogood, Header* header) noexcept nogil:
    """The position of an unwatched literal that does not hold, or 0."""
    cdef int k
    for k in range(header.resume, header.size):
        if not holds(bound, nogood[k]):
            header.resume = k
            return k
    for k in range(2, header.resume):
        if not holds(bound, nogood[k]):
            header.resume = k
            return k
    return 0
