"""From an order of activities to a schedule: each in turn goes to the first moment at which it fits.

Free capacity is a linked list of stretches, at most two an activity, whatever the durations.
"""

cimport cython
from libc.stdint cimport INT64_MAX
from libc.string cimport memset

from petrisched.methods.project.time_windows cimport FORWARD
from petrisched.engine.simd cimport copy_vectors, fits, take
from petrisched.methods.project.instance cimport Link, demand_of

cdef int64_t LOOK_EVERY = 2_000_000


@cython.final
cdef class SerialScheme:
    def __init__(self, TimeWindows windows, Instance forward, Instance backward):
        cdef int direction
        self.windows, self.forward, self.backward = windows, forward, backward
        for direction in range(2):
            self.starts[direction].resize(forward.size)
            self.order[direction].resize(forward.size)
        self.stretches.resize(2 * forward.size + 2)
        self.free.resize(self.stretches.size() * forward.blocks)
        self.ends_in.resize(forward.size)
        self.spare.resize(forward.size)

    cdef int64_t schedule(self, int direction) except -1 nogil:
        cdef int64_t makespan = self.place_in(direction), before = INT64_MAX
        cdef int k, activity, size = self.forward.size
        while makespan < before:
            before = makespan
            for k in range(size):
                activity = self.order[direction][size - 1 - k]
                self.order[1 - direction][k] = activity
                self.starts[1 - direction][activity] = (
                    makespan - self.starts[direction][activity] - self.forward.duration[activity]
                )
            direction = 1 - direction
            self.sort_by_start(direction)
            makespan = self.place_in(direction)
        self.sort_by_start(0)
        self.sort_by_start(1)
        return makespan

    cdef int64_t tighten(self, int64_t* starts) except -1 nogil:
        cdef int k
        for k in range(self.forward.size):
            self.order[FORWARD][k] = self.forward.order[k]
            self.starts[FORWARD][k] = starts[k]
        self.sort_by_start(FORWARD)
        return self.schedule(FORWARD)

    cdef void sort_by_start(self, int direction) noexcept nogil:
        # A stable radix sort, so that predecessors stay first among equal starts.
        cdef int64_t* starts = self.starts[direction].data()
        cdef int64_t largest = starts[self.order[direction].back()]
        cdef int[257] slot
        cdef int shift = 0, digits, k, activity
        while largest >> shift:
            digits = min(256, (largest >> shift) + 1)
            memset(slot, 0, (digits + 1) * sizeof(int))
            for activity in self.order[direction]:
                slot[(starts[activity] >> shift & 255) + 1] += 1
            for k in range(1, digits):
                slot[k] += slot[k - 1]
            for activity in self.order[direction]:
                k = starts[activity] >> shift & 255
                self.spare[slot[k]] = activity
                slot[k] += 1
            self.order[direction].swap(self.spare)
            shift += 8

    cdef int64_t place_in(self, int direction) except -1 nogil:
        cdef int64_t makespan
        if direction == FORWARD:
            makespan = self.place_all(self.forward, self.order[direction].data(), self.starts[direction].data())
        else:
            makespan = self.place_all(self.backward, self.order[direction].data(), self.starts[direction].data())
        self.windows.offer(self.starts[direction].data(), direction)
        return makespan

    cdef int64_t place_all(self, Instance instance, int* order, int64_t* starts) noexcept nogil:
        cdef Stretch* stretch = self.stretches.data()
        cdef IntVector* free = self.free.data()
        cdef IntVector* demand
        cdef int* ends_in = self.ends_in.data()
        cdef size_t blocks = instance.blocks
        cdef int count = 2, final = 0, k, activity, first, here, latest
        cdef int64_t start, end, duration, effort = 0, next_look = LOOK_EVERY
        cdef bint hurry = False
        cdef Link link
        stretch[0], stretch[1] = Stretch(0, 1), Stretch(INT64_MAX, 1)
        copy_vectors(instance.capacity.data(), free, blocks)
        starts[instance.first] = ends_in[instance.first] = 0
        for k in range(1, instance.size):
            activity, start, latest = order[k], 0, instance.first
            for link in instance.before[activity]:
                end = starts[link.other] + link.gap
                latest = link.other if end > start else latest
                start = max(start, end)
            first = ends_in[latest]
            effort += 16 + instance.before[activity].size()
            if not instance.uses_resources[activity]:
                starts[activity], ends_in[activity] = start, first
                continue
            if effort > next_look:
                next_look, hurry = effort + LOOK_EVERY, self.windows.incumbent.over()
            if hurry:  # a stopped run of a huge project still gets a schedule: the rest go at the end
                first, start = final, max(start, stretch[final].begin)

            while stretch[stretch[first].next].begin <= start:
                first = stretch[first].next
            demand, duration, here = demand_of(instance, activity), instance.duration[activity], first
            while stretch[here].begin < start + duration:
                if not fits(demand, free + here * blocks, blocks):
                    first = stretch[here].next
                    start = stretch[first].begin
                here = stretch[here].next
                effort += 2 + blocks

            if stretch[first].begin < start:
                split(stretch, free, blocks, first, count, start)
                first, count = count, count + 1
            here, end = first, start + duration
            while stretch[here].begin < end:
                if stretch[stretch[here].next].begin > end:
                    split(stretch, free, blocks, here, count, end)
                    final = count if stretch[count].next == 1 else final
                    count += 1
                take(demand, free + here * blocks, blocks)
                here = stretch[here].next
            starts[activity], ends_in[activity] = start, here
        self.effort += effort
        return starts[instance.last]


cdef inline void split(Stretch* stretch, IntVector* free, size_t blocks, int old, int new, int64_t at) noexcept nogil:
    stretch[new] = Stretch(at, stretch[old].next)
    stretch[old].next = new
    copy_vectors(free + old * blocks, free + new * blocks, blocks)
