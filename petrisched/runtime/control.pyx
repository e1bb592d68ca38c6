"""The limits of one run, Ctrl-C, and progress reports."""

from cpython.exc cimport PyErr_CheckSignals
from libc.math cimport INFINITY

from petrisched.model.errors import InputError
from petrisched.runtime.memory import memory_bytes
from petrisched.model.result import Progress


cdef extern from *:
    """
    #include <chrono>
    static inline double steady_seconds() {
        return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count();
    }
    """
    double steady_seconds() noexcept nogil

cdef double VISIT_EVERY = 0.02
cdef double REPORT_EVERY = 0.2
cdef dict NAMES = {TIME: "time", MEMORY: "memory", INTERRUPT: "interrupt"}


cdef class Control:
    """Tells a running method when to stop. `spent` is time that already counts against the limit."""

    def __init__(self, time_limit=None, memory_limit=None, progress=None, double spent=0):
        if time_limit is not None and not time_limit >= 0:
            raise InputError(f"the time limit must be a number of seconds, 0 or more, not {time_limit}")
        self.memory_limit = memory_bytes(memory_limit)
        self.began = steady_seconds() - spent
        self.deadline = INFINITY if time_limit is None else self.began + time_limit
        self.next_report = self.began + REPORT_EVERY
        self.progress = progress
        self.makespan = self.reported_makespan = -1

    @property
    def seconds(self):
        return steady_seconds() - self.began

    @property
    def seconds_left(self):
        return max(0.0, self.deadline - steady_seconds())

    @property
    def stopped_by(self):
        return NAMES.get(self.reason)

    def should_stop(self):
        """`poll`, for Python code."""
        return self.poll()

    def stop(self, why):
        """`halt`, for Python code."""
        self.halt({name: reason for reason, name in NAMES.items()}[why])

    def report(self):
        """Tell the progress callback where the run stands."""
        self.reported_makespan = self.makespan
        if self.progress is not None:
            makespan = None if self.makespan < 0 else self.makespan
            self.progress(Progress(makespan, self.lower_bound, self.expanded, self.seconds))

    def finish(self):
        """Raise what the progress callback or a signal handler raised during the run."""
        if self.failure is not None:
            raise self.failure

    cdef bint poll(self) noexcept nogil:
        cdef double now = steady_seconds()
        if now >= self.deadline:
            self.halt(TIME)
        elif now >= self.next_visit and self.reason == RUNNING:
            with gil:
                self.visit_python(now)
        return self.reason != RUNNING

    cdef void halt(self, Stop reason) noexcept nogil:
        if self.reason == RUNNING:
            self.reason = reason

    cdef void visit_python(self, double now) noexcept:
        self.next_visit = now + VISIT_EVERY
        try:
            PyErr_CheckSignals()
            if now >= self.next_report or self.makespan != self.reported_makespan:
                self.next_report = now + REPORT_EVERY
                self.report()
        except KeyboardInterrupt:
            self.halt(INTERRUPT)
        except BaseException as failure:
            self.failure = failure
            self.halt(FAILED)
