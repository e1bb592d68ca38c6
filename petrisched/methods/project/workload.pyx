"""The work bound: by any moment, a resource must have done the part of each activity that cannot come later.

That part is largest when the activity starts at its latest. So the bound sweeps over the schedule in which
all start at their latest, and adds up the capacity that is spare. A state fails where the sum is negative.
"""

cimport cython
from libcpp.algorithm cimport sort
from libcpp.pair cimport pair

from petrisched.engine.simd cimport lowest_bit
from petrisched.methods.project.instance cimport Use, capacity_of

cdef double EXACT_BELOW = 1 << 24  # a float holds every whole number up to here


@cython.final
cdef class Workload:
    def __init__(self, Instance instance):
        cdef int resource
        cdef Use use
        self.instance = instance
        self.capacity.resize(instance.blocks)
        self.tolerance.resize(instance.blocks)
        self.demands.resize(<size_t>instance.size * instance.blocks)
        self.change.resize(2 * self.demands.size())
        self.event_at.resize(2 * instance.size)
        self.events_of.resize(2 * instance.size)
        for resource in range(<int>instance.users.size()):
            self.capacity[resource >> 2].set(resource & 3, capacity_of(instance, resource))
            for use in instance.users[resource]:
                self.demands[<size_t>(resource >> 2) * instance.size + use.activity].set(resource & 3, use.demand)

    cdef int reset(self, int64_t* latest, int64_t deadline) except -1 nogil:
        cdef vector[pair[int64_t, int]] events
        cdef size_t size = self.instance.size, event, block
        cdef int activity, resource
        cdef double total
        cdef FloatVector nothing, demand
        cdef Use use
        nothing.fill(0)
        for activity in range(<int>size):
            events.push_back(pair[int64_t, int](latest[activity], 2 * activity))
            events.push_back(pair[int64_t, int](latest[activity] + self.instance.duration[activity], 2 * activity + 1))
        sort(events.begin(), events.end())
        self.events_left.assign((2 * size + 63) // 64, 0)
        for event in range(2 * size):
            self.event_at[event], self.events_of[events[event].second] = events[event].first, event
            self.events_left[event >> 6] |= 1ULL << (event & 63)
            for block in range(<size_t>self.instance.blocks):
                demand = self.demands[block * size + (events[event].second >> 1)]
                self.change[2 * size * block + event] = demand if events[event].second & 1 else nothing - demand
        # Floats keep the sweep in vector registers. Where they could round, the sum starts from more than
        # the rounding of all its steps can add up to, so that a negative sum is negative in truth.
        for resource in range(<int>self.instance.users.size()):
            total = capacity_of(self.instance, resource)
            for use in self.instance.users[resource]:
                total += use.demand
            total *= deadline + 1
            total = 0 if total < EXACT_BELOW else total * 16 * (size + 1) / EXACT_BELOW
            self.tolerance[resource >> 2].set(resource & 3, total)
        return 0

    cdef bint overloaded(self, int now, Active* active, int count) noexcept nogil:
        cdef size_t size = self.instance.size, block, word
        cdef int* event_at = self.event_at.data()
        cdef FloatVector* demands
        cdef FloatVector* change
        cdef FloatVector free, spare, least, span
        cdef uint64_t bits
        cdef int event, clock, ended, k, steps = 0
        least = span = self.tolerance[0]
        for block in range(<size_t>self.instance.blocks):
            demands, change = &self.demands[block * size], &self.change[2 * size * block]
            free, spare, least = self.capacity[block], self.tolerance[block], self.tolerance[block]
            clock, ended = now, 0
            while ended < count and active[ended].end <= now:
                ended += 1
            for k in range(ended, count):
                free = free - demands[active[k].activity]
            for word in range(self.events_left.size()):
                bits = self.events_left[word]
                while bits:
                    event = 64 * word + lowest_bit(bits)
                    bits &= bits - 1
                    while ended < count and active[ended].end < event_at[event]:
                        span.fill(active[ended].end - clock)
                        spare, clock = spare + free * span, active[ended].end
                        least.lower_to(spare)
                        free = free + demands[active[ended].activity]
                        ended += 1
                    span.fill(event_at[event] - clock)
                    spare, clock = spare + free * span, event_at[event]
                    least.lower_to(spare)
                    free = free + change[event]
                    steps += 1
            if least.negative():
                break
        self.effort += steps + 10
        return least.negative() != 0
