from libc.stdint cimport int32_t, int64_t

from petrisched.engine.firing cimport Marking
from petrisched.engine.zones cimport Zone, ZoneNet
from petrisched.heuristics.base cimport Heuristic
from petrisched.heuristics.operations cimport Operations
from petrisched.heuristics.potentials cimport Pool
from petrisched.heuristics.windows cimport Windows


cdef class DatedWindows(Windows):
    cdef ZoneNet zones
    cdef int64_t now


cdef class Bound:
    cdef ZoneNet zones
    cdef Operations operations
    cdef DatedWindows windows
    cdef Heuristic heuristic
    cdef public Pool pool
    cdef Marking marking
    cdef double rank  # a softer figure than the last estimate, to order zones by
    cdef int64_t work  # what estimates have cost

    # No schedule through the zone has a lower objective. Once that reaches `limit`, it may stop refining.
    # NEVER if there is no such schedule, and NEVER - 1 if each is too long or too dear to count.
    cdef int64_t estimate(self, Zone zone, int64_t limit) except -1 nogil
