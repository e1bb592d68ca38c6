cimport cython
from libc.stdint cimport int32_t, int64_t
from libcpp.vector cimport vector

from petrisched.engine.firing cimport NEVER, CompiledNet, Group, Marking, Move
from petrisched.engine.limited cimport LimitedNet, Window
from petrisched.engine.objective cimport Objective
from petrisched.engine.states cimport State


# The first rows of a zone. The row of each slot follows.
cdef enum:
    NOW  # no further firing starts earlier
    END  # everything fired so far has ended
    OPENING  # the last window opens
    FIRST_SLOT


# Tokens that become available together. Past the net's places, the ends of firings under one `late` term.
cdef struct Slot:
    int32_t place
    int32_t maker  # the number of the firing that made them, or -1
    int64_t count


# One way to fire a transition.
cdef struct Option:
    int32_t transition
    int32_t window  # in which of its windows it starts
    int64_t order  # which of the possible places its tokens take among the older ones


# A slot of a successor that is being put together.
cdef struct Link:
    Slot slot
    size_t row  # where its times begin in `linked`
    size_t column  # for a stay, its column there
    int64_t lead  # and how much later than that column's time it becomes available


@cython.final
cdef class Zone:
    cdef Marking counts  # the untimed marking
    cdef vector[Slot] slots  # by place, in the order of taking; other tokens are available or never read
    cdef vector[int64_t] times  # a row for each time; column 0 is the origin, and then one for each stay
    cdef vector[int64_t] slack  # by column
    cdef int64_t paid  # what the firings have added to the objective, but for slots of `late` terms

    cdef inline int64_t* row(self, size_t number) noexcept nogil:
        return self.times.data() + number * self.slack.size()


# A net with its firing rule on zones. It holds scratch space, so each thread needs its own.
@cython.final
cdef class ZoneNet:
    cdef readonly LimitedNet net
    cdef Objective objective
    cdef State initial
    cdef CompiledNet untimed
    cdef vector[vector[Window]] windows  # those of the net, counted from the initial state
    cdef int64_t last_opening
    cdef vector[vector[int32_t]] takers  # by place

    cdef Zone tightened
    cdef vector[Move] moves, candidates
    cdef vector[Option] next_options
    cdef vector[Link] links
    cdef vector[size_t] columns
    cdef vector[int64_t] start, soonest, option_starts, by_start, linked

    cdef inline bint is_stay(self, int32_t place) noexcept nogil:
        return place < self.net.place_count and self.net.slack[place] < NEVER

    cdef int begin(self, Zone into) except -1 nogil
    # Fill `options`, each with order 0. `moves` gets the least jump of each, and `option_starts` its row.
    cdef int enabled(self, Zone zone, vector[Option]& options) except -1 nogil
    # Return how many orders the option has. `number` names the firing in the slots that it makes.
    # The row of its start is left in `start`.
    cdef int64_t fire(self, Zone zone, Option option, int32_t number, Zone into) except -1 nogil
    # Move on to when the next firing can start. Return False if no schedule goes on from here.
    cdef int skip_idle_time(self, Zone zone) except -1 nogil
    # What the firings so far add to the objective, at least.
    cdef int64_t cost(self, Zone zone) noexcept nogil
    # The least objective of a schedule that ends here, or NEVER if none may.
    cdef int64_t final_value(self, Zone zone) noexcept nogil
    # The state in which every time is as early as it can be; or each delay as long, however stays are pushed.
    cdef int snapshot(self, Zone zone, bint latest, Marking into) except -1 nogil


cdef inline bint no_later(const int64_t* row, const int64_t* other, size_t width) noexcept nogil:
    cdef size_t j
    for j in range(width):
        if row[j] > other[j]:
            return False
    return True
