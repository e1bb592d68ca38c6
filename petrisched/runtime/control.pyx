"""The limits of one run, Ctrl-C, and progress reports."""

from cpython.exc cimport PyErr_CheckSignals
from libc.math cimport INFINITY

import warnings

from petrisched.model.errors import InputError, PetrischedWarning
from petrisched.model.result import Progress
from petrisched.runtime.memory import memory_bytes


cdef extern from "pythread.h":
    unsigned long PyThread_get_thread_ident() noexcept nogil


cdef extern from *:
    """
    #include <chrono>
    #include <ctime>
    static inline double steady_seconds() {
        return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count();
    }
    static inline double processor_seconds() { return double(std::clock()) / CLOCKS_PER_SEC; }
    """
    double processor_seconds() noexcept nogil
    double steady_seconds() noexcept nogil

cdef double VISIT_EVERY = 0.02
cdef double REPORT_EVERY = 0.2
cdef double GRACE = 0.4  # the processor time for which setting up may go on after a stop, to reach a first schedule
cdef dict NAMES = {TIME: "time", MEMORY: "memory", INTERRUPT: "interrupt"}


class Stopped(Exception):
    """The run ended while something was being set up."""


cdef inline int64_t value_of(Control control) noexcept:
    return control.makespan if control.objective < 0 else control.objective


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
        self.makespan = self.objective = self.reported_value = -1
        self.warnings = []
        self.owner = PyThread_get_thread_ident()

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

    def postpone(self, double seconds):
        """Take seconds that have passed off the clock, such as those in which another solver's library loads."""
        self.began += seconds
        self.deadline += seconds

    def checkpoint(self):
        """For code that has no result until it is through: raise `Stopped` if the run ended a moment ago."""
        if self.poll() and processor_seconds() > self.stopped_at + GRACE:
            raise Stopped

    def checked(self, items):
        """The items, with a `checkpoint` after every few."""
        cdef size_t count = 0
        for item in items:
            count += 1
            if count % 256 == 0:
                self.checkpoint()
            yield item

    def warn(self, text):
        """Warn now, since the run may be long, and keep the text for the result."""
        if text not in self.warnings:
            self.warnings.append(text)
            warnings.warn(text, PetrischedWarning)

    def report(self):
        """Tell the progress callback where the run stands."""
        self.reported_value = value_of(self)
        if self.progress is not None:
            makespan = None if self.makespan < 0 else self.makespan
            progress = Progress(makespan, self.lower_bound, self.expanded, self.seconds)
            self.progress(progress.with_best(None if makespan is None else value_of(self), self.firings))

    def finish(self):
        """Raise what the progress callback or a signal handler raised during the run."""
        if self.failure is not None:
            raise self.failure

    cdef bint poll(self) noexcept nogil:
        cdef double now = steady_seconds()
        if now >= self.deadline:
            self.halt(TIME)
        elif now >= self.next_visit and self.reason == RUNNING and PyThread_get_thread_ident() == self.owner:
            with gil:
                self.visit_python(now)
        return self.reason != RUNNING

    cdef void halt(self, Stop reason) noexcept nogil:
        if self.reason == RUNNING:
            self.stopped_at = processor_seconds()
            self.reason = reason

    cdef void visit_python(self, double now) noexcept:
        self.next_visit = now + VISIT_EVERY
        try:
            PyErr_CheckSignals()
            if now >= self.next_report or value_of(self) != self.reported_value:
                self.next_report = now + REPORT_EVERY
                self.report()
        except KeyboardInterrupt:
            self.halt(INTERRUPT)
        except BaseException as failure:
            self.failure = failure
            self.halt(FAILED)
