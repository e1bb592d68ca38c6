// Four resources side by side, so that a capacity test is one vector subtraction. Sixteen bytes is the
// width that every 64-bit processor has (SSE2, NEON), so no build flag is needed.
#pragma once
#include <cstdint>
#ifdef __SSE2__
#include <emmintrin.h>
#endif

#ifdef __GNUC__
#define LANEWISE(op) \
    Four operator op(Four other) const { return {lane op other.lane}; }
#else
#define LANEWISE(op) \
    Four operator op(Four other) const { \
        for (int k = 0; k < 4; k++) other.lane[k] = lane[k] op other.lane[k]; \
        return other; \
    }
#endif

template <typename Number>
struct Four {
#ifdef __GNUC__
    typedef Number Vector __attribute__((vector_size(16)));
    Vector lane;
#else
    Number lane[4];
#endif
    LANEWISE(+)
    LANEWISE(-)
    LANEWISE(*)
    Number get(int k) const { return lane[k]; }
    void set(int k, Number value) { lane[k] = value; }
    void fill(Number value) {
        for (int k = 0; k < 4; k++) lane[k] = value;
    }
    void lower_to(Four other) {
#ifdef __GNUC__
        lane = lane < other.lane ? lane : other.lane;
#else
        for (int k = 0; k < 4; k++) lane[k] = lane[k] < other.lane[k] ? lane[k] : other.lane[k];
#endif
    }
    // Bit k is set where lane k is below zero.
    int negative() const {
#ifdef __SSE2__
        return _mm_movemask_ps((__m128)lane);
#else
        return (lane[0] < 0) | (lane[1] < 0) << 1 | (lane[2] < 0) << 2 | (lane[3] < 0) << 3;
#endif
    }
};

using IntVector = Four<int32_t>;
using FloatVector = Four<float>;

#ifdef __GNUC__
inline int lowest_bit(uint64_t word) { return __builtin_ctzll(word); }
inline void prefetch(const void* address) { __builtin_prefetch(address); }
#else
#include <intrin.h>
inline int lowest_bit(uint64_t word) { unsigned long k; _BitScanForward64(&k, word); return k; }
inline void prefetch(const void*) {}
#endif
