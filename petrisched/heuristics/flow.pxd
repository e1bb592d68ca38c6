from libc.stdint cimport int32_t
from libcpp.vector cimport vector

from petrisched.engine.firing cimport CompiledNet


# How tokens flow through the places that are not resources.
cdef class Flow:
    cdef readonly CompiledNet net
    # Each transition after those that produce what it consumes, as far as cycles allow.
    cdef vector[int32_t] order
    cdef readonly bint acyclic
    # No firing sequence goes on for ever.
    cdef readonly bint terminates
    # Every run fires the same transitions once each, with no choice among them, and only borrows resources.
    cdef readonly bint choice_free
