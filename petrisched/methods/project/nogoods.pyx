"""The store of nogoods: short sets of claims that no schedule within the deadline meets together.

Each nogood watches two claims that do not hold yet, and is looked at only when one of them comes to hold.
"""

cimport cython
from libcpp.algorithm cimport sort
from libcpp.pair cimport pair

from petrisched.methods.project.trail cimport NOGOOD, Reason, cell_of, fails, holds, narrow

cdef int FEW_LEVELS = 2  # nogoods that span no more are kept before all others


@cython.final
cdef class Nogoods:
    def __init__(self, Trail trail):
        self.trail = trail
        self.reward = 1

    cdef int open(self) except -1 nogil:
        self.watches.resize(self.trail.cells)
        return 0

    cdef int add(self, Claim* claims, int size, int levels) except -1 nogil:
        cdef int nogood = self.store.size(), k
        self.store.resize(nogood + HEADER + size)
        header_of(self, nogood)[0] = Header(size, levels, self.reward, 2)
        for k in range(size):
            self.store[nogood + HEADER + k] = claims[k]
        watch(self, nogood, claims[0], claims[1])
        watch(self, nogood, claims[1], claims[0])
        self.count += 1
        return nogood

    cdef int propagate(self, int side, int before, int value) except -1 nogil:
        cdef int cell
        for cell in range(cell_of(self.trail, side, before + 1), cell_of(self.trail, side, value) + 1):
            if not self.watches[cell].empty() and not visit(self, self.watches[cell], side):
                return False
        return True

    cdef int forget(self, int most, size_t most_claims) except -1 nogil:
        cdef int* bound = self.trail.bound.data()
        cdef vector[pair[float, int]] ranking
        cdef vector[Claim] old, claims
        cdef Header* header
        cdef Claim claim
        cdef size_t nogood = 0, cell, k
        cdef float worth
        cdef int i
        while nogood < self.store.size():
            header = header_of(self, nogood)
            worth = 1e30 if header.levels <= FEW_LEVELS else header.score / self.reward
            ranking.push_back(pair[float, int](-worth, nogood))
            nogood += HEADER + header.size
        sort(ranking.begin(), ranking.end())
        for cell in range(self.watches.size()):
            self.watches[cell].clear()
            if self.watches[cell].capacity() * self.watches.size() > most_claims:
                self.watches[cell].shrink_to_fit()
        self.store.swap(old)
        self.effort += 4 * old.size() + 2 * self.watches.size()
        self.count = 0
        for k in range(min(<size_t>most, ranking.size())):
            header = <Header*>&old[ranking[k].second]
            claims.clear()
            for i in range(header.size):
                claim = old[ranking[k].second + HEADER + i]
                if fails(bound, claim):
                    break
                if not holds(bound, claim):
                    claims.push_back(claim)
            else:
                if claims.size() >= 2 and self.store.size() + claims.size() <= most_claims:
                    nogood = self.add(claims.data(), claims.size(), header.levels)
                    header_of(self, nogood).score = header.score / self.reward
        self.reward = 1
        return 0


cdef inline int watch(Nogoods nogoods, int nogood, Claim claim, Claim excuse) except -1 nogil:
    nogoods.watches[cell_of(nogoods.trail, claim.side, claim.value)].push_back(Watch(excuse, claim.value, nogood))
    return 0


cdef inline int visit(Nogoods nogoods, vector[Watch]& watches, int side) except -1 nogil:
    cdef int* bound = nogoods.trail.bound.data()
    cdef Watch* item = watches.data()
    cdef Watch* kept = item
    cdef Watch* end = item + watches.size()
    cdef Header* header
    cdef Claim* claims
    cdef Claim other
    cdef int k, opened = 0, reached = bound[side]
    cdef bint sound = True
    while item < end:
        kept[0] = item[0]
        item += 1
        if fails(bound, kept.excuse) or kept.value > reached or not sound:
            kept += 1
            continue
        opened += 1
        header = header_of(nogoods, kept.nogood)
        claims = <Claim*>header + HEADER
        other = claims[claims[0].side == side]
        kept.excuse = other
        if fails(bound, other):
            kept += 1
            continue
        k = open_claim(bound, claims, header)
        if k and fails(bound, claims[k]):
            kept.excuse = claims[k]
            kept += 1
        elif k:
            claims[0], claims[1], claims[k] = other, claims[k], Claim(side, kept.value)
            watch(nogoods, kept.nogood, claims[1], other)
        else:
            sound = narrow(nogoods.trail, other.side ^ 1, 1 - other.value, Reason(NOGOOD, kept.nogood, 0, 0))
            kept += 1
    nogoods.effort += 5 + 2 * watches.size() + 22 * opened
    watches.resize(kept - watches.data())
    return sound


cdef inline int open_claim(int* bound, Claim* claims, Header* header) noexcept nogil:
    """The position of an unwatched claim that does not hold, or 0."""
    cdef int k
    for k in range(header.resume, header.size):
        if not holds(bound, claims[k]):
            header.resume = k
            return k
    for k in range(2, header.resume):
        if not holds(bound, claims[k]):
            header.resume = k
            return k
    return 0
