"""A set of packed untimed markings, numbered in order of discovery, with the firing rule on them.

Edges are never stored: firing again is cheaper than remembering. Each marking keeps only its parent.
"""

cimport cython


cdef extern from *:
    """
    #ifdef __linux__
    #include <sys/mman.h>
    #define advise_huge_pages(start, bytes) madvise((void*)(size_t(start) & ~4095UL), bytes, MADV_HUGEPAGE)
    #else
    #define advise_huge_pages(start, bytes) ((void)0)
    #endif
    """
    void advise_huge_pages(void* start, size_t bytes) noexcept nogil

cdef size_t LARGE = 32 << 20
cdef int64_t LARGEST_BLOCK = 32 << 20
cdef int FIRST_SLOT_BITS = 9
cdef int SMALL_TABLE_BITS = 21


cdef int reserve(vector[Word]& words, size_t count, bint large) except -1 nogil:
    """Huge pages spare a large search most of its page faults. A small one only pays for clearing them."""
    words.reserve(count)
    if large:
        advise_huge_pages(words.data(), count * sizeof(Word))
    return 0


@cython.final
cdef class Markings:
    """Starts with the initial marking, as number 0."""

    def __init__(self, layout, int64_t memory_limit):
        self.layout = layout
        self.words = layout.words
        self.top_bits = layout.top_bits()
        self.first_change.push_back(0)
        for transition in range(len(layout.net.transitions)):
            for word, taken, given in layout.changes(transition):
                self.changes.push_back(Change(word, taken, given))
            self.first_change.push_back(self.changes.size())
        for transitions, lookups, thresholds in layout.tests():
            for word, shift, table in lookups:
                self.lookups.push_back(Lookup(word, shift))
                for allowed in table:
                    self.tables.push_back(allowed)
            for (word, shift, mask), weight, if_less, otherwise in thresholds:
                self.thresholds.push_back(Threshold(word, shift, mask, weight, if_less, otherwise))
            self.tests.push_back(Tests(transitions, self.lookups.size(), self.thresholds.size()))
        self.set_words = self.tests.size()

        cdef int64_t block_bytes = min(LARGEST_BLOCK, memory_limit // 16)
        while <int64_t>(self.words * sizeof(Word)) << (self.block_bits + 1) <= block_bytes:
            self.block_bits += 1
        self.rehash(FIRST_SLOT_BITS)
        self.make_room(1LL << 62)
        cdef vector[Word] start = layout.pack([place.tokens for place in layout.net.places])
        cdef uint64_t hash = self.hash(start.data())
        self.add(start.data(), hash, self.slot(start.data(), hash), 0)

    def tokens(self, size_t number):
        """The token count of each place in a marking."""
        if number >= self.count:
            raise IndexError(number)
        cdef const Word* marking = self.at(number)
        return tuple([marking[<size_t>word] >> shift & mask for word, shift, mask in self.layout.fields])

    def edges_from(self, size_t number):
        """(transition, target) for each firing from a marking; the target is -1 if it is not in the set."""
        if number >= self.count:
            raise IndexError(number)
        cdef vector[Word] enabled = vector[Word](self.set_words), scratch = vector[Word](self.words)
        self.find_enabled(self.at(number), enabled.data())
        return [(t, self.successor(number, t, scratch.data())) for t in list_members(enabled)]

    def trace(self, size_t number):
        """The transitions that first led to a marking."""
        if number >= self.count:
            raise IndexError(number)
        cdef vector[Word] enabled = vector[Word](self.set_words), after = vector[Word](self.words)
        cdef const Word* before
        cdef int64_t t
        backwards = []
        while number:
            before = self.at(self.parents[number])
            self.find_enabled(before, enabled.data())
            t = next_member(enabled.data(), self.set_words, 0)
            while not (self.fire(before, t, after.data()) and self.equal(after.data(), self.at(number))):
                t = next_member(enabled.data(), self.set_words, t + 1)
            backwards.append(t)
            number = self.parents[number]
        backwards.reverse()
        return backwards

    cdef int64_t size(self) noexcept nogil:
        cdef size_t capacity = self.blocks.size() << self.block_bits
        return capacity * (self.words * sizeof(Word) + sizeof(uint32_t)) + self.slots.size() * sizeof(Word)

    cdef int make_room(self, int64_t budget) except -1 nogil:
        cdef size_t block_words = self.words << self.block_bits
        cdef size_t parent_bytes = sizeof(uint32_t) << self.block_bits
        cdef int bits = 64 - self.slot_shift
        cdef vector[Word] block
        if self.count == self.blocks.size() << self.block_bits:
            if self.size() + <int64_t>(block_words * sizeof(Word) + parent_bytes) > budget:
                raise MemoryError
            reserve(block, block_words, self.count * self.words * sizeof(Word) >= LARGE // 2)
            self.blocks.resize(self.blocks.size() + 1)
            self.blocks.back().swap(block)
        if self.count >= self.slots.size() * 5 // 8:
            bits += 2 if bits < SMALL_TABLE_BITS and budget > LARGEST_BLOCK * 4 else 1
            if bits > 32 or self.size() + (<int64_t>sizeof(uint64_t) << bits) > budget:
                raise MemoryError
            self.rehash(bits)
        self.room = min(self.blocks.size() << self.block_bits, self.slots.size() * 5 // 8)
        return 0

    cdef int rehash(self, int bits) except -1 nogil:
        """A slot's own top bits are its new position, so this is one sweep that reads no marking."""
        cdef vector[Word] slots
        cdef size_t i, size = <size_t>1 << bits
        cdef uint64_t slot
        reserve(slots, size, size * sizeof(Word) >= LARGE)
        slots.resize(size)
        for slot in self.slots:
            if slot:
                i = slot >> (64 - bits)
                while slots[i]:
                    i = (i + 1) & (size - 1)
                slots[i] = slot
        self.slots.swap(slots)
        self.slot_shift = 64 - bits
        return 0
