"""What all methods share: the best schedule so far, and one lower bound."""

from libcpp.algorithm cimport copy

from petrisched.engine.firing cimport LONGEST, NEVER


cdef extern from *:
    """
    static thread_local int current_author = -1;
    """
    int current_author  # the method whose turn this thread is running


cdef class Schedule:
    pass


cdef inline int credit(Incumbent self) noexcept nogil:
    if 0 <= current_author < <int>self.gains.size():
        self.gains[current_author] += 1
    return current_author


cdef class Incumbent:
    """If the objective is the makespan, a bound above the largest makespan settles the run too."""

    def __init__(self, Control control not None, bint of_makespan=True):
        self.control, self.best = control, Schedule()
        self.ceiling = LONGEST if of_makespan else NEVER - 1
        self.best_value.store(NEVER)
        self.found_by = self.bounded_by = -1

    @property
    def value(self):
        """The best schedule's objective value, or None."""
        cdef int64_t value = self.best_value.load()
        return None if value == NEVER else value

    @property
    def cutoff(self):
        return self.limit()

    @property
    def lower_bound(self):
        return self.bound.load()

    @property
    def infeasible(self):
        return self.bound.load() >= NEVER

    @property
    def settled(self):
        return self.bound.load() >= self.limit()

    def is_over(self):
        return self.over()

    def schedule(self):
        """A copy of the best schedule, or None."""
        cdef Schedule schedule = Schedule()
        while True:
            schedule.value = self.read(schedule.sequence, schedule.starts)
            self.lock.lock()
            schedule.makespan = self.best.makespan if self.best.value == schedule.value else -1
            self.lock.unlock()
            if schedule.value == NEVER:
                return None
            if schedule.makespan >= 0:
                return schedule

    def improve(self, vector[int32_t] sequence, vector[int64_t] starts, int64_t makespan, value=None):
        """`offer`, for Python code. The value is the makespan unless it is given."""
        if sequence.size() != starts.size():
            raise ValueError("each firing needs one start time")
        return bool(self.offer(sequence, starts, makespan, makespan if value is None else value))

    def raise_bound(self, bound):
        """`prove_bound`, for Python code. It takes `math.inf` for NEVER."""
        self.prove_bound(NEVER if bound >= NEVER else int(bound))

    def exhaust(self, reason=None):
        """Record a proof that no schedule beats the best. The reason is kept if there is none at all."""
        self.prove_bound(NEVER)
        if self.infeasible and self.reason is None:
            self.reason = reason

    def sign(self, int author):
        """Credit what this thread does from now on to that author. Return its gains so far."""
        global current_author
        cdef vector[int64_t] longer = vector[int64_t](author + 1)
        current_author = author
        if author < 0:
            return 0
        self.lock.lock()
        if longer.size() > self.gains.size():
            copy(self.gains.begin(), self.gains.end(), longer.begin())
            self.gains.swap(longer)
        cdef int64_t gains = self.gains[author]
        self.lock.unlock()
        return gains

    cdef int offer(
        self, const vector[int32_t]& sequence, const vector[int64_t]& starts, int64_t makespan, int64_t value
    ) except -1 nogil:
        # Memory is allocated outside the lock, since a failure would leave it held.
        cdef vector[int32_t] new_sequence
        cdef vector[int64_t] new_starts
        if value >= self.limit() or makespan > LONGEST:
            return False
        new_sequence.assign(sequence.const_begin(), sequence.const_end())
        new_starts.assign(starts.const_begin(), starts.const_end())
        self.lock.lock()
        cdef bint better = value < self.best_value.load()
        if better:
            self.best.sequence.swap(new_sequence)
            self.best.starts.swap(new_starts)
            self.best.makespan, self.best.value = makespan, value
            self.best_value.store(value)
            self.found_by = credit(self)
        self.lock.unlock()
        return better

    cdef int64_t read(self, vector[int32_t]& sequence, vector[int64_t]& starts) except -1 nogil:
        cdef size_t size = 0
        cdef int64_t value = -1
        while value < 0:
            sequence.resize(size)
            starts.resize(size)
            self.lock.lock()
            size = self.best.sequence.size()
            if size == sequence.size():
                copy(self.best.sequence.begin(), self.best.sequence.end(), sequence.begin())
                copy(self.best.starts.begin(), self.best.starts.end(), starts.begin())
                value = self.best_value.load()
            self.lock.unlock()
        return value

    cdef void prove_bound(self, int64_t bound) noexcept nogil:
        if bound <= self.bound.load():
            return
        self.lock.lock()
        bound = min(bound, self.best_value.load())
        if bound > self.bound.load():
            self.bound.store(bound)
            self.bounded_by = credit(self)
        self.lock.unlock()

    cdef int64_t limit(self) noexcept nogil:
        return min(self.best_value.load(), self.ceiling + 1)

    cdef bint over(self) noexcept nogil:
        return self.control.poll() or self.bound.load() >= self.limit()
