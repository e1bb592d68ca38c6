"""Each activity's time window, which the methods on one project narrow together, and their view of the incumbent."""

cimport cython
from libcpp.algorithm cimport sort
from libcpp.pair cimport pair

from petrisched.engine.firing cimport NEVER

cdef int64_t LOOK_EVERY = 100_000


@cython.final
cdef class TimeWindows:
    def __init__(self, Instance instance not None, Incumbent incumbent not None, int64_t unit, activity_of):
        cdef size_t t
        self.instance, self.incumbent, self.unit, self.activity_of = instance, incumbent, unit, activity_of
        self.transition_of.resize(instance.size, -1)
        for t in range(self.activity_of.size()):
            self.transition_of[self.activity_of[t]] = t
        self.heads[FORWARD].resize(instance.size)
        self.heads[BACKWARD].resize(instance.size)

    @property
    def deadline_now(self):
        return self.deadline()

    @property
    def lower_bound(self):
        return (self.incumbent.bound.load() + self.unit - 1) // self.unit

    def add_heads(self, vector[int64_t] forward, vector[int64_t] backward):
        """For each activity, the least time before its start, and after its end."""
        self.raise_heads(forward.data(), FORWARD)
        self.raise_heads(backward.data(), BACKWARD)

    def read(self):
        """`read_windows` forward, for Python code."""
        cdef vector[int64_t] earliest = vector[int64_t](self.instance.size), latest = earliest
        deadline = self.read_windows(FORWARD, earliest.data(), latest.data())
        return deadline, earliest, latest

    cdef int64_t deadline(self) noexcept nogil:
        cdef int64_t deadline = self.incumbent.limit() - 1
        return deadline if self.unit == 1 or deadline < 0 else deadline // self.unit

    cdef int offer(self, int64_t* starts, int direction) except -1 nogil:
        cdef int64_t start, makespan = starts[self.instance.last if direction == FORWARD else self.instance.first]
        cdef vector[pair[int64_t, int32_t]] by_start
        cdef pair[int64_t, int32_t] item
        cdef vector[int32_t] sequence
        cdef vector[int64_t] times
        cdef int32_t activity
        if makespan > self.deadline():
            return 0
        for activity in self.activity_of:
            start = starts[activity]
            if direction == BACKWARD:
                start = makespan - start - self.instance.duration[activity]
            by_start.push_back(pair[int64_t, int32_t](start, activity))
        sort(by_start.begin(), by_start.end())  # an activity's number is above its predecessors'
        for item in by_start:
            sequence.push_back(self.transition_of[item.second])
            times.push_back(item.first * self.unit)
        return self.incumbent.offer(sequence, times, makespan * self.unit, makespan * self.unit)

    cdef void refute(self, int64_t deadline) noexcept nogil:
        # Windows hold only for schedules that beat the incumbent, so nothing is proved beyond it.
        self.incumbent.prove_bound((min(deadline, self.deadline()) + 1) * self.unit)

    cdef int read_best(self, int64_t* starts) except -1 nogil:
        cdef vector[int32_t] sequence
        cdef vector[int64_t] times
        cdef int64_t makespan = self.incumbent.read(sequence, times)
        cdef size_t k
        if makespan < NEVER:  # rounding starts down to the unit keeps a schedule valid
            starts[self.instance.first], starts[self.instance.last] = 0, makespan // self.unit
            for k in range(sequence.size()):
                starts[self.activity_of[sequence[k]]] = times[k] // self.unit
        return 0

    cdef void raise_heads(self, int64_t* heads, int direction) noexcept nogil:
        cdef int activity
        cdef int64_t longest = 0
        self.lock.lock()
        for activity in range(self.instance.size):
            if heads[activity] > self.heads[direction][activity]:
                self.heads[direction][activity] = heads[activity]
                self.head_changes.fetch_add(1)
            longest = max(
                longest,
                self.heads[FORWARD][activity] + self.instance.duration[activity] + self.heads[BACKWARD][activity],
            )
        self.lock.unlock()
        self.refute(longest - 1)

    cdef int64_t read_windows(self, int direction, int64_t* earliest, int64_t* latest) noexcept nogil:
        cdef int activity
        self.lock.lock()
        cdef int64_t deadline = self.deadline()
        for activity in range(self.instance.size):
            earliest[activity] = self.heads[direction][activity]
            latest[activity] = deadline - self.heads[1 - direction][activity] - self.instance.duration[activity]
        self.lock.unlock()
        return deadline


cdef class Worker:
    def take_turn(self, int64_t effort):
        self.turn_ends = self.effort + effort
        self.next_look = self.effort
        with nogil:
            self.work()

    cdef int work(self) except -1 nogil:
        raise NotImplementedError

    cdef bint look_up(self) noexcept nogil:
        if self.effort >= self.turn_ends or self.windows.incumbent.over():
            return False
        self.next_look = min(self.turn_ends, self.effort + LOOK_EVERY)
        return True
