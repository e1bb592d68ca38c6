"""Where searches keep their states, within a memory limit.

Records lie in pages that never move. The hash table is cut into shards that grow one at a time, so
growing neither doubles the memory for a moment nor keeps a run from its time limit.
"""

from libc.string cimport memcmp, memcpy, memset


cdef extern from *:
    """
    #if defined(__linux__)
    #include <sys/mman.h>
    #define prefer_huge_pages(at, size) madvise((void*)((uintptr_t)(at) / 4096 * 4096), size, MADV_HUGEPAGE)
    #else
    #define prefer_huge_pages(at, size) ((void)0)
    #endif
    """
    void prefer_huge_pages(const void* at, size_t size) noexcept nogil

cdef enum:
    PAGE_WORDS = 1 << PAGE_BITS
    MOST_PAGES = 1 << (32 - PAGE_BITS)
    LARGEST_BLOCK = 256  # pages
    HUGE_WORDS = 1 << 18
    SHARDS = 16
    FIRST_SLOTS = 4


cdef int refuse() except -1 with gil:
    raise MemoryError


cdef inline uint64_t mix(uint64_t value) noexcept nogil:
    value *= 0x9E3779B97F4A7C15ULL
    return value ^ (value >> 29)


cdef Key key_of(const uint8_t* data, size_t size) noexcept nogil:
    cdef uint64_t word = 0, hash = size
    cdef size_t i = 0
    if size < 8:
        memcpy(&word, data, size)
    else:
        while i + 8 < size:
            memcpy(&word, data + i, 8)
            hash = mix(hash ^ word)
            i += 8
        memcpy(&word, data + size - 8, 8)
    return Key(data, <uint32_t>size, mix(mix(mix(hash) ^ word)))


cdef class Ledger:
    def __init__(self, int64_t limit):
        self.limit = limit

    cdef int claim(self, int64_t size) except -1 nogil:
        if self.held + size > self.limit:
            refuse()
        self.held += size
        self.peak = max(self.peak, self.held)
        return 0


cdef int fill_with_zeros(vector[uint64_t]& words, size_t size) except -1 nogil:
    """Huge pages make random access quicker, and gigabytes quick to give back when a run must stop."""
    words.reserve(size)
    if size >= HUGE_WORDS:
        prefer_huge_pages(words.data(), 8 * size)
    words.resize(size)
    return 0


cdef uint64_t* cut_page(Arena arena, size_t words) except NULL nogil:
    cdef vector[uint64_t] block
    cdef size_t pages, affordable = max(0, arena.ledger.limit - arena.ledger.held) // 32
    if arena.blocks.empty() or arena.block_used + words > arena.blocks.back().size():
        pages = min(min(arena.total_words // 8, affordable) // words, LARGEST_BLOCK * PAGE_WORDS // words)
        pages = max(pages, <size_t>1)
        arena.ledger.claim(8 * pages * words)
        fill_with_zeros(block, pages * words)
        arena.blocks.resize(arena.blocks.size() + 1)
        arena.blocks.back().swap(block)
        arena.block_used, arena.total_words = 0, arena.total_words + pages * words
    arena.block_used += words
    return arena.blocks.back().data() + (arena.block_used - words)


cdef class Arena:
    def __init__(self, Ledger ledger not None):
        self.ledger = ledger
        self.clear()

    cdef Handle allocate(self, size_t size) except 0 nogil:
        cdef size_t words = (size + 7) // 8, needed
        if self.used + words > PAGE_WORDS:
            self.page += 1
            self.used = 0
        if self.page >= MOST_PAGES:
            refuse()
        if self.page >= self.pages.size():
            self.pages.resize(self.page + 1)
            self.page_words.resize(self.page + 1)
        if self.page_words[self.page] < self.used + words:
            needed = max(words, <size_t>PAGE_WORDS)  # a record longer than a page gets a long page
            self.pages[self.page] = cut_page(self, needed)
            self.page_words[self.page] = needed
        self.used += words
        return <Handle>(self.page << PAGE_BITS | (self.used - words))

    cdef void clear(self) noexcept nogil:
        self.page, self.used = 0, 1


cdef inline size_t shard_of(Key key) noexcept nogil:
    return key.hash % SHARDS


cdef int grow(StateStore store, size_t shard) except -1 nogil:
    cdef vector[uint64_t] larger
    cdef size_t i, size = 2 * store.slots[shard].size()
    cdef uint64_t slot
    store.ledger.claim(8 * size)
    fill_with_zeros(larger, size)
    for slot in store.slots[shard]:
        if slot:
            i = (slot >> 32) & (size - 1)
            while larger[i]:
                i = (i + 1) & (size - 1)
            larger[i] = slot
    store.slots[shard].swap(larger)
    store.shards[shard].mask = size - 1
    return store.ledger.claim(-4 * <int64_t>size)


cdef class StateStore:
    def __init__(self, Ledger ledger not None, size_t payload):
        self.ledger = ledger
        self.arena = Arena(ledger)
        self.payload = payload
        self.slots.resize(SHARDS, vector[uint64_t](<size_t>FIRST_SLOTS))
        self.shards.resize(SHARDS, Shard(FIRST_SLOTS - 1, 0))

    cdef void prefetch(self, Key key) noexcept nogil:
        prefetch_line(self.slots[shard_of(key)].data() + ((key.hash >> 32) & self.shards[shard_of(key)].mask))

    cdef Handle find(self, Key key) noexcept nogil:
        cdef const uint64_t* slots = self.slots[shard_of(key)].data()
        cdef size_t mask = self.shards[shard_of(key)].mask, i = (key.hash >> 32) & mask
        cdef Handle handle
        while slots[i]:
            if slots[i] >> 32 == key.hash >> 32:
                handle = <Handle>slots[i]
                if stored_size(self, handle) == key.size:
                    if not memcmp(stored_state(self, handle), key.data, key.size):
                        return handle
            i = (i + 1) & mask
        return 0

    cdef Handle add(self, Key key, Handle replaces) except 0 nogil:
        cdef size_t shard = shard_of(key)
        if 4 * <uint64_t>self.shards[shard].used >= 3 * <uint64_t>self.shards[shard].mask:
            grow(self, shard)
        cdef Handle handle = self.arena.allocate(self.payload + sizeof(uint32_t) + key.size)
        cdef uint8_t* target = <uint8_t*>record(self.arena, handle) + self.payload
        memcpy(target, &key.size, sizeof(uint32_t))
        memcpy(target + sizeof(uint32_t), key.data, key.size)

        cdef uint64_t* slots = self.slots[shard].data()
        cdef size_t mask = self.shards[shard].mask, i = (key.hash >> 32) & mask
        while <Handle>slots[i] != replaces:
            i = (i + 1) & mask
        slots[i] = key.hash >> 32 << 32 | handle
        self.shards[shard].used += not replaces
        return handle

    cdef void clear(self) noexcept nogil:
        cdef size_t shard
        self.arena.clear()
        for shard in range(<size_t>SHARDS):
            if self.shards[shard].used:
                memset(self.slots[shard].data(), 0, 8 * self.slots[shard].size())
                self.shards[shard].used = 0
