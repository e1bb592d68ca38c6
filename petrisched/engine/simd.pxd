"""Vectors of resource amounts: `blocks` blocks of four lanes, as many as the project needs."""

from libc.stdint cimport uint64_t


cdef extern from "petrisched/engine/simd.h" nogil:
    cdef cppclass IntVector:
        IntVector operator+(IntVector)
        IntVector operator-(IntVector)
        int get(int)
        void set(int, int)
        void lower_to(IntVector)
        int negative()

    cdef cppclass FloatVector:
        FloatVector operator+(FloatVector)
        FloatVector operator-(FloatVector)
        FloatVector operator*(FloatVector)
        void set(int, float)
        void fill(float)
        void lower_to(FloatVector)
        int negative()

    int lowest_bit(uint64_t)
    void prefetch(const void*)


cdef inline bint fits(IntVector* demand, IntVector* free, int blocks) noexcept nogil:
    cdef int k, short_of = (free[0] - demand[0]).negative()
    for k in range(1, blocks):
        short_of |= (free[k] - demand[k]).negative()
    return short_of == 0


cdef inline void take(IntVector* demand, IntVector* free, int blocks) noexcept nogil:
    cdef int k
    free[0] = free[0] - demand[0]
    for k in range(1, blocks):
        free[k] = free[k] - demand[k]


cdef inline void give(IntVector* demand, IntVector* free, int blocks) noexcept nogil:
    cdef int k
    free[0] = free[0] + demand[0]
    for k in range(1, blocks):
        free[k] = free[k] + demand[k]


cdef inline void copy_vectors(IntVector* source, IntVector* target, int blocks) noexcept nogil:
    cdef int k
    target[0] = source[0]
    for k in range(1, blocks):
        target[k] = source[k]


cdef inline uint64_t scramble(uint64_t value) noexcept nogil:
    """A well-mixed function of `value`; over a counter it gives random numbers."""
    value = (value + 1) * 0x9E3779B97F4A7C15ULL
    value = (value ^ (value >> 30)) * 0xBF58476D1CE4E5B9ULL
    value = (value ^ (value >> 27)) * 0x94D049BB133111EBULL
    return value ^ (value >> 31)
