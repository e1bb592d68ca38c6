from libc.stdint cimport int64_t, uint8_t, uint32_t, uint64_t
from libcpp.vector cimport vector


cdef extern from *:
    """
    #if defined(__GNUC__)
    #define prefetch_line(address) __builtin_prefetch(address)
    #else
    #define prefetch_line(address) ((void)0)
    #endif
    """
    void prefetch_line(const void* address) noexcept nogil

# A record in an arena, in four bytes. 0 is no record.
ctypedef uint32_t Handle

cdef enum:
    PAGE_BITS = 14  # a page holds 2 ** 14 words of eight bytes


# A packed state that is being looked up.
cdef struct Key:
    const uint8_t* data
    uint32_t size
    uint64_t hash


cdef struct Shard:
    uint32_t mask, used


# The bytes that one run's stores hold. Going over the limit raises MemoryError, as a failed allocation does.
cdef class Ledger:
    cdef readonly int64_t limit, held, peak

    # Call it before allocating, and with a negative number after freeing.
    cdef int claim(self, int64_t size) except -1 nogil


# Records of any size in pages, which never move, so growing copies nothing.
cdef class Arena:
    cdef Ledger ledger
    cdef vector[vector[uint64_t]] blocks  # pages are cut from these, which grow with the arena
    cdef size_t block_used, total_words
    cdef vector[uint64_t*] pages
    cdef vector[size_t] page_words
    cdef size_t page, used  # where the next record goes

    cdef Handle allocate(self, size_t size) except 0 nogil
    # Forget the records, and keep the pages for new ones.
    cdef void clear(self) noexcept nogil


# A set of packed states. Each record is `payload` bytes for the owner, a length, and the state.
cdef class StateStore:
    cdef Ledger ledger
    cdef Arena arena
    cdef size_t payload
    cdef vector[vector[uint64_t]] slots  # half a hash and a handle
    cdef vector[Shard] shards

    cdef void prefetch(self, Key key) noexcept nogil
    cdef Handle find(self, Key key) noexcept nogil
    # Make a new record. If the state has one already, name it in `replaces`: it stays readable.
    cdef Handle add(self, Key key, Handle replaces) except 0 nogil
    cdef void clear(self) noexcept nogil


cdef Key key_of(const uint8_t* data, size_t size) noexcept nogil


cdef inline void* record(Arena arena, Handle handle) noexcept nogil:
    return arena.pages[handle >> PAGE_BITS] + (handle & ((1 << PAGE_BITS) - 1))


cdef inline uint32_t stored_size(StateStore store, Handle handle) noexcept nogil:
    return (<uint32_t*>(<uint8_t*>record(store.arena, handle) + store.payload))[0]


cdef inline const uint8_t* stored_state(StateStore store, Handle handle) noexcept nogil:
    return <uint8_t*>record(store.arena, handle) + store.payload + sizeof(uint32_t)
