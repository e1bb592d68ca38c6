"""A linear congruential generator, which gives the same run on every platform."""

from libc.stdint cimport uint64_t


cdef inline uint64_t random_bits(uint64_t* seed) noexcept nogil:
    """32 of them."""
    seed[0] = seed[0] * 6364136223846793005ULL + 1442695040888963407ULL
    return seed[0] >> 32


cdef inline size_t below(uint64_t* seed, size_t count) noexcept nogil:
    return random_bits(seed) * count >> 32


cdef inline double chance(uint64_t* seed) noexcept nogil:
    """Above 0 and below 1."""
    return (random_bits(seed) + 0.5) / 4294967296.0
