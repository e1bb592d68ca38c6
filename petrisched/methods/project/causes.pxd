cimport cython
from libc.stdint cimport int64_t
from libcpp.vector cimport vector

from petrisched.methods.project.nogoods cimport Nogoods
from petrisched.methods.project.timetable cimport Timetable
from petrisched.methods.project.trail cimport Claim, Trail


@cython.final
cdef class Causes:
    cdef Trail trail
    cdef Timetable timetable
    cdef Nogoods nogoods
    cdef int64_t effort  # since the owner last took it

    # What `trace` found. Of the nogood's claims the first is the latest, and the second the next.
    cdef vector[Claim] nogood
    cdef int levels, level_of_second
    cdef vector[Claim] involved  # every claim met on the way

    cdef vector[int] wanted, wanted_step  # by side: the strongest claim in the nogood so far
    cdef vector[int] sides, at_level, follows
    cdef vector[Claim] claims

    # Trace the failure at hand back to a nogood. It is empty if the failure rests on no choice.
    cdef int trace(self) except -1 nogil
