cimport cython
from libc.stdint cimport int64_t, uint32_t, uint64_t
from libcpp.deque cimport deque
from libcpp.vector cimport vector


cdef extern from *:
    """
    #ifdef _MSC_VER
    #include <intrin.h>
    static inline int untimed_lowest_bit(uint64_t x) { unsigned long i; _BitScanForward64(&i, x); return i; }
    #define untimed_prefetch(address) ((void)0)
    #else
    #define untimed_lowest_bit __builtin_ctzll
    #define untimed_prefetch __builtin_prefetch
    #endif
    """
    int lowest_bit "untimed_lowest_bit"(uint64_t bits) noexcept nogil
    void prefetch "untimed_prefetch"(const void* address) noexcept nogil


ctypedef uint64_t Word

cdef struct Change:  # what a firing does to one word
    size_t word
    Word taken, given

cdef struct Lookup:  # 8 bits of the marking pick, from a table, the transitions that they allow
    uint32_t word, shift

cdef struct Threshold:  # a field that holds less than `weight` allows only `if_less`, and else `otherwise`
    uint32_t word, shift
    Word mask, weight, if_less, otherwise

cdef struct Tests:  # for 64 transitions: their bits, and where their lookups and thresholds end
    Word transitions
    size_t lookups_end, thresholds_end


@cython.final
cdef class Markings:
    cdef readonly object layout
    cdef readonly size_t count
    cdef size_t words, set_words  # the length of a marking, and of a set of transitions

    # The net, as the layout packs it.
    cdef vector[Word] top_bits, tables
    cdef vector[Change] changes
    cdef vector[size_t] first_change  # by transition, and one more
    cdef vector[Tests] tests
    cdef vector[Lookup] lookups
    cdef vector[Threshold] thresholds

    # The markings in order of discovery, in blocks that never move.
    cdef vector[vector[Word]] blocks
    cdef int block_bits
    cdef deque[uint32_t] parents
    # Open addressing. A slot is 0, or the top half of a hash above the marking's number plus one.
    cdef vector[Word] slots
    cdef int slot_shift
    cdef size_t room  # `make_room` is due when `count` gets here

    # The bytes in use.
    cdef int64_t size(self) noexcept nogil
    # Raise `room`, or raise MemoryError if that would take the size past `budget`.
    cdef int make_room(self, int64_t budget) except -1 nogil
    cdef int rehash(self, int bits) except -1 nogil

    cdef inline const Word* at(self, size_t number) noexcept nogil:
        cdef size_t offset = number & ((<size_t>1 << self.block_bits) - 1)
        return self.blocks[number >> self.block_bits].data() + offset * self.words

    cdef inline void find_enabled(self, const Word* marking, Word* enabled) noexcept nogil:
        cdef const Lookup* lookups = self.lookups.data()
        cdef const Word* tables = self.tables.data()
        cdef const Threshold* test
        cdef size_t run, i = 0, j = 0
        cdef Word allowed, held
        for run in range(self.set_words):
            allowed = self.tests[run].transitions
            while i < self.tests[run].lookups_end:
                allowed &= tables[256 * i + (marking[lookups[i].word] >> lookups[i].shift & 255)]
                i += 1
            while j < self.tests[run].thresholds_end:
                test = &self.thresholds[j]
                held = marking[test.word] >> test.shift & test.mask
                allowed &= test.if_less if held < test.weight else test.otherwise
                j += 1
            enabled[run] = allowed

    # Fire an enabled transition. False if a field overflowed, and then `after` means nothing.
    cdef inline bint fire(self, const Word* before, size_t transition, Word* after) noexcept nogil:
        cdef const Change* change = self.changes.data() + self.first_change[transition]
        cdef const Change* end = self.changes.data() + self.first_change[transition + 1]
        cdef Word rest, total, carries = 0
        cdef size_t w
        if <size_t>(end - change) < self.words:
            for w in range(self.words):
                after[w] = before[w]
        while change != end:
            rest = before[change.word] - change.taken
            total = rest + change.given
            carries |= (rest & change.given | (rest | change.given) & ~total) & self.top_bits[change.word]
            after[change.word] = total
            change += 1
        return carries == 0

    # Whether no place holds fewer tokens in `more` than in `fewer`: no field of the difference borrows.
    cdef inline bint covers(self, const Word* more, const Word* fewer) noexcept nogil:
        cdef size_t w
        for w in range(self.words):
            if (~more[w] & fewer[w] | ~(more[w] ^ fewer[w]) & (more[w] - fewer[w])) & self.top_bits[w]:
                return False
        return True

    cdef inline bint equal(self, const Word* one, const Word* other) noexcept nogil:
        cdef size_t w
        for w in range(self.words):
            if one[w] != other[w]:
                return False
        return True

    cdef inline uint64_t hash(self, const Word* marking) noexcept nogil:
        cdef uint64_t mixed = 0
        cdef size_t w
        for w in range(self.words):
            mixed = (mixed ^ marking[w] ^ marking[w] >> 31) * 0x9E3779B97F4A7C15ULL
            mixed ^= mixed >> 32
        return mixed * 0xD6E8FEB86659FD93ULL

    # The slot that holds the marking, or the empty one where it belongs.
    cdef inline uint64_t* slot(self, const Word* marking, uint64_t hash) noexcept nogil:
        cdef uint64_t* slots = self.slots.data()
        cdef size_t i = hash >> self.slot_shift
        while slots[i]:
            if (slots[i] ^ hash) >> 32 == 0 and self.equal(marking, self.at(<uint32_t>slots[i] - 1)):
                break
            i = (i + 1) & (self.slots.size() - 1)
        return slots + i

    # The number of the marking that an enabled transition leads to, or -1. `scratch` holds one marking.
    cdef inline int64_t successor(self, size_t number, size_t transition, Word* scratch) noexcept nogil:
        if not self.fire(self.at(number), transition, scratch):
            return -1
        return <int64_t><uint32_t>self.slot(scratch, self.hash(scratch))[0] - 1

    # Store a new marking in its empty slot. There must be room.
    cdef inline int add(self, const Word* marking, uint64_t hash, Word* slot, size_t parent) except -1 nogil:
        cdef size_t w
        self.parents.push_back(parent)
        for w in range(self.words):
            self.blocks.back().push_back(marking[w])
        self.count += 1
        slot[0] = hash >> 32 << 32 | self.count
        return 0


# The first transition of a set from position `start` on, or -1.
cdef inline int64_t next_member(const Word* members, size_t words, size_t start) noexcept nogil:
    cdef size_t w = start // 64
    cdef Word rest = members[w] >> start % 64 << start % 64 if w < words else 0
    while not rest:
        w += 1
        if w >= words:
            return -1
        rest = members[w]
    return 64 * w + lowest_bit(rest)


cdef inline list list_members(const vector[Word]& members):
    cdef list found = []
    cdef int64_t t = next_member(members.const_data(), members.size(), 0)
    while t >= 0:
        found.append(t)
        t = next_member(members.const_data(), members.size(), t + 1)
    return found
