"""What the workers on one project share: the best schedule, the lower bound and the time windows."""

from libc.stdint cimport INT64_MAX

from petrisched.model.net import MAX_NUMBER

cdef int64_t LOOK_EVERY = 100_000


cdef class Board:
    def __init__(self, Plan plan, Control control, int64_t unit):
        self.plan, self.control, self.unit = plan, control, unit
        self.ceiling = MAX_NUMBER // unit
        self.best.store(INT64_MAX)
        self.best_starts.resize(plan.size)
        self.heads[FORWARD].resize(plan.size)
        self.heads[BACKWARD].resize(plan.size)

    @property
    def makespan(self):
        return None if self.best.load() == INT64_MAX else self.best.load()

    @property
    def starts(self):
        return None if self.best.load() > self.ceiling else self.best_starts

    @property
    def deadline_now(self):
        return self.deadline()

    @property
    def lower_bound(self):
        return self.bound.load()

    @property
    def expanded(self):
        return self.effort.load()

    def add_heads(self, vector[int64_t] forward, vector[int64_t] backward):
        self.raise_heads(forward.data(), FORWARD)
        self.raise_heads(backward.data(), BACKWARD)

    def stop(self):
        self.stopped.store(True)

    def is_over(self):
        return self.over()

    def consult_control(self):
        """Report to the control, and stop if it says so. Only for the run's own thread."""
        consult_control(self)

    cdef int64_t deadline(self) noexcept nogil:
        return min(self.best.load() - 1, self.ceiling)

    cdef bint over(self) noexcept nogil:
        if not self.threaded:
            consult_control(self)
        return self.stopped.load() or self.bound.load() > self.deadline()

    cdef void offer(self, int64_t* starts, int direction) noexcept nogil:
        cdef int64_t makespan = starts[self.plan.last if direction == FORWARD else self.plan.first]
        cdef int activity
        if makespan >= self.best.load():
            return
        self.lock.lock()
        if makespan < self.best.load():
            for activity in range(self.plan.size):
                self.best_starts[activity] = (
                    starts[activity] if direction == FORWARD
                    else makespan - starts[activity] - self.plan.duration[activity]
                )
            self.best.store(makespan)
        self.lock.unlock()

    cdef void refute(self, int64_t deadline) noexcept nogil:
        # Windows hold only for schedules that beat the best, so nothing is proved beyond the best.
        self.lock.lock()
        self.bound.store(max(self.bound.load(), min(deadline, self.deadline()) + 1))
        self.lock.unlock()

    cdef void read_best(self, int64_t* starts) noexcept nogil:
        cdef int activity
        self.lock.lock()
        for activity in range(self.plan.size):
            starts[activity] = self.best_starts[activity]
        self.lock.unlock()

    cdef void raise_heads(self, int64_t* heads, int direction) noexcept nogil:
        cdef int activity
        cdef int64_t longest = 0
        self.lock.lock()
        for activity in range(self.plan.size):
            if heads[activity] > self.heads[direction][activity]:
                self.heads[direction][activity] = heads[activity]
                self.head_changes.fetch_add(1)
            longest = max(
                longest,
                self.heads[FORWARD][activity] + self.plan.duration[activity] + self.heads[BACKWARD][activity],
            )
        self.lock.unlock()
        self.refute(longest - 1)

    cdef int64_t read_windows(self, int direction, int64_t* earliest, int64_t* latest) noexcept nogil:
        cdef int activity
        self.lock.lock()
        cdef int64_t deadline = self.deadline()
        for activity in range(self.plan.size):
            earliest[activity] = self.heads[direction][activity]
            latest[activity] = deadline - self.heads[1 - direction][activity] - self.plan.duration[activity]
        self.lock.unlock()
        return deadline


cdef void consult_control(Board board) noexcept nogil:
    cdef int64_t best = board.best.load()
    board.control.makespan = best * board.unit if best <= board.ceiling else -1
    board.control.lower_bound = board.bound.load() * board.unit
    board.control.expanded = board.effort.load()
    if board.control.poll():
        board.stopped.store(True)


cdef class Worker:
    """One way to improve the board. It works in turns, and goes on where it left off."""

    def take_turn(self, int64_t effort):
        self.turn_ends = self.effort + effort
        self.next_look = self.effort
        with nogil:
            self.work()
            self.look_up()

    cdef int work(self) except -1 nogil:
        raise NotImplementedError

    cdef bint look_up(self) noexcept nogil:
        self.board.effort.fetch_add(self.expanded)
        self.expanded = 0
        if self.effort >= self.turn_ends or self.board.over():
            return False
        self.next_look = min(self.turn_ends, self.effort + LOOK_EVERY)
        return True
