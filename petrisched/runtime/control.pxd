from libc.stdint cimport int64_t


cdef enum Stop:
    RUNNING
    TIME
    MEMORY
    INTERRUPT
    FAILED  # a callback or a signal handler raised; `finish` raises it again


cdef class Control:
    cdef readonly int64_t memory_limit  # bytes that the run's stores may hold
    # What the progress callback is told. The running method keeps them up to date.
    cdef public int64_t makespan  # -1 while there is no schedule
    cdef public int64_t objective  # -1 where it is the makespan
    cdef public int64_t lower_bound
    cdef public int64_t expanded
    cdef public object firings  # gives the best schedule when called, or is None
    cdef readonly list warnings

    cdef Stop reason
    cdef double began, deadline, next_visit, next_report, stopped_at
    cdef int64_t reported_value
    cdef unsigned long owner  # the thread that made it
    cdef object progress, failure

    # Whether the run must end. It reads the clock (some 25 ns), so call it every 0.01 to 10 ms of work.
    # Any thread may call it. In the run's own, it takes the GIL now and then to see Ctrl-C and to report.
    cdef bint poll(self) noexcept nogil
    # End the run. The first reason stands.
    cdef void halt(self, Stop reason) noexcept nogil
    cdef void visit_python(self, double now) noexcept
