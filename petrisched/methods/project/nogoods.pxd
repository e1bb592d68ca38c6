cimport cython
from libc.stdint cimport int64_t
from libcpp.vector cimport vector

from petrisched.methods.project.trail cimport Claim, Step, Trail


# It stands before the claims of a nogood, and takes the room of HEADER of them.
cdef struct Header:
    int size
    int levels  # how many levels of choice its claims came from
    float score
    int resume  # where the last look for a claim to watch ended


cdef enum:
    HEADER = 2


cdef struct Watch:
    Claim excuse  # while this claim of the nogood fails, there is nothing to do
    int value  # the watched claim's
    int nogood


@cython.final
cdef class Nogoods:
    cdef Trail trail
    cdef int64_t effort  # since the owner last took it
    cdef vector[Claim] store
    cdef vector[vector[Watch]] watches  # by cell
    cdef int count
    cdef float reward

    cdef int open(self) except -1 nogil
    # Store claims that cannot all hold, and watch the first two. Return the nogood's position.
    cdef int add(self, Claim* claims, int size, int levels) except -1 nogil
    # Deny the last open claim of each nogood that this step leaves with one. False on a clash.
    cdef int propagate(self, int side, int before, int value) except -1 nogil
    # Keep the most useful nogoods, up to that many and that many claims. No choice may be in force.
    cdef int forget(self, int most, size_t most_claims) except -1 nogil


cdef inline Header* header_of(Nogoods nogoods, int nogood) noexcept nogil:
    return <Header*>(nogoods.store.data() + nogood)
