from libc.stdint cimport int64_t
from libcpp.vector cimport vector

from petrisched.engine.simd cimport IntVector


cdef struct Link:
    int other
    int64_t gap  # the least time from the earlier activity's start to the later one's


cdef struct Use:
    int activity
    int demand


cdef class Instance:
    cdef int size  # activities
    cdef int first, last  # the activities of duration 0 before and after all others
    cdef int blocks  # blocks of four lanes in one vector of resources
    cdef vector[int] order  # each activity after its predecessors
    cdef vector[int64_t] duration
    cdef vector[vector[Link]] before, after
    cdef vector[IntVector] capacity, demands
    cdef vector[char] uses_resources
    cdef vector[vector[Use]] users  # for each resource, by falling demand


cdef inline IntVector* demand_of(Instance instance, int activity) noexcept nogil:
    return instance.demands.data() + <size_t>activity * instance.blocks


cdef inline int capacity_of(Instance instance, int resource) noexcept nogil:
    return instance.capacity[resource >> 2].get(resource & 3)
