cimport cython
from libc.stdint cimport int64_t, uint32_t, uint64_t
from libcpp.vector cimport vector


# An activity that has started and still matters: it runs, or a lag after it does.
cdef struct Active:
    int activity
    int end
    int clear  # when its longest lag has passed as well


# A state of the search. The store keeps its times as distances to the deadline.
cdef struct Snapshot:
    uint64_t digest  # of the fired set
    uint32_t* fired  # a bit for each activity
    int deadline
    int now
    Active* active
    int active_count
    int* ends  # by activity, for the fired ones; -1 for the others


cdef struct Slot:
    uint32_t tag
    uint32_t block  # 0 where the slot is empty


cdef cppclass Shard:
    vector[Slot] slots
    vector[int] blocks
    size_t used


@cython.final
cdef class Cutsets:
    cdef vector[Shard] shards
    cdef int words  # in a fired set
    cdef size_t shard_bytes
    cdef int64_t effort  # since the owner last took it
    cdef readonly int64_t forgotten

    # Start fetching what `refutes` will read for this fired set.
    cdef void expect(self, uint64_t digest) noexcept nogil
    # Whether a stored failure with the same fired set is at least as well off as this state.
    cdef bint refutes(self, Snapshot* state) noexcept nogil
    # Remember that this state cannot meet its deadline, and what it cost to learn that.
    cdef int add(self, Snapshot* state, int64_t cost) except -1 nogil
    cdef Slot* find(self, Shard* shard, uint64_t digest, uint32_t* fired) noexcept nogil
    cdef int rebuild(self, Shard* shard, size_t room) except -1 nogil
