cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t
from libcpp.vector cimport vector

from petrisched.engine.store cimport Arena, Handle, StateStore, record
from petrisched.engine.zones cimport Option, Zone, ZoneNet


# A zone in the table. After it come its slots and its times.
cdef struct Entry:
    Handle next  # with the same untimed marking
    Handle key
    uint32_t slot_count
    bint dropped  # it is dominated, or the search has given it up: it no longer makes others needless
    int64_t paid
    # For the search's own use.
    int64_t f
    size_t parent
    Option option


# Zones of which none makes another needless.
@cython.final
cdef class ZoneTable:
    cdef ZoneNet zones
    cdef StateStore keys  # each record begins with its first entry
    cdef Arena entries
    cdef vector[uint8_t] buffer
    cdef vector[uint32_t] stays
    cdef int64_t comparisons

    # Return 0 if the zone is needless.
    cdef int64_t add(self, Zone zone) except -1 nogil
    cdef int read(self, Handle handle, Zone into) except -1 nogil
    cdef void clear(self) noexcept nogil

    cdef inline Entry* at(self, Handle handle) noexcept nogil:
        return <Entry*>record(self.entries, handle)
