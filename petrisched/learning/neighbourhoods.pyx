"""Large neighbourhood search: free some tasks, keep the order of the others, and let the solver do better.

Each kind of neighbourhood has a size that adapts, so that about half of its tries are searched to their end.
What the solver learns in one try is dropped before the next.
"""

cimport cython
from libc.stdint cimport INT64_MAX, int64_t, uint64_t
from libcpp.algorithm cimport nth_element
from libcpp.pair cimport pair
from libcpp.vector cimport vector

from petrisched.engine.random cimport below, chance
from petrisched.engine.simd cimport scramble
from petrisched.learning.propagator cimport Scope, Solution, literal_of, time_of
from petrisched.learning.solver cimport EXHAUSTED, FOUND, Solver
from petrisched.learning.trail cimport Literal, Time, earliest, holds

cdef int CONFLICTS_A_TRY = 60

cdef enum:
    WINDOW  # the tasks that start in a stretch of time
    JOBS  # whole jobs, at random
    NEAR_JOBS  # whole jobs that run at about the same time
    JOBS_IN_WINDOW  # some jobs' tasks in a longer stretch
    RESOURCES  # the tasks of some unary resources
    KINDS


cdef struct Task:
    Time start
    Literal present
    int job
    int first_mode
    int end_mode


@cython.final
cdef class NeighbourhoodSearch:
    cdef Solver solver
    cdef readonly Solution best
    cdef Scope scope
    cdef vector[Task] tasks
    cdef vector[Literal] modes, facts
    cdef vector[vector[int]] users  # by unary resource
    cdef vector[pair[double, int]] line
    cdef vector[double] job_key, resource_key
    cdef double sizes[KINDS]  # in tasks
    cdef uint64_t seed

    def __init__(self, model, Solver solver, uint64_t seed):
        self.solver, self.scope, self.seed = solver, solver.scope, scramble(seed + 1)
        solver.restart_unit = 30
        self.best = Solution()
        # Where a task's mode follows from the task before it on a machine, it is never kept.
        dependent = {x.task for unary in model.unaries for x in unary.intervals if len(x.needs) > 1}
        for k, task in enumerate(model.tasks):
            first = self.modes.size()
            for mode in () if k in dependent else task.modes:
                self.modes.push_back(literal_of(mode.chosen))
            self.tasks.push_back(
                Task(time_of(task.start), literal_of(task.present), task.job, first, self.modes.size())
            )
        self.job_key.resize(len({task.job for task in model.tasks}))
        self.users = [[interval.task for interval in unary.intervals] for unary in model.unaries]
        for k in range(KINDS):
            self.sizes[k] = min(30, 0.3 * self.tasks.size())

    def follow(self, Solution solution):
        """Go on from a solution that is better than the best so far."""
        self.best.copy(solution)

    def run(self, int64_t work, int lower_bound):
        cdef int64_t until = self.solver.trail.effort + work
        with nogil:
            while self.solver.trail.effort < until and self.best.objective > lower_bound:
                if self.solver.is_stopped:
                    break
                self.try_one()

    cdef int try_one(self) except -1 nogil:
        cdef int kind = below(&self.seed, KINDS)
        self.scope.guide.copy(self.best)
        self.free_tasks(kind, self.sizes[kind])
        if self.solve() == EXHAUSTED:
            self.sizes[kind] = min(1.05 * self.sizes[kind], <double>self.tasks.size())
        else:
            self.sizes[kind] = max(0.95 * self.sizes[kind], 2.0)
        return 0

    cdef int free_tasks(self, int kind, double wanted) except -1 nogil:
        """Give each task a key, and free those with the least."""
        cdef int* guide = self.best.bounds.data()
        cdef int size = self.tasks.size(), k, count
        cdef size_t j
        cdef Task* task
        cdef double key, centre = chance(&self.seed) * guide[2], last
        cdef double spread = guide[2] * chance(&self.seed) * 0.5
        for j in range(self.job_key.size()):
            self.job_key[j] = 1e18 if kind == NEAR_JOBS else chance(&self.seed)
        if kind == NEAR_JOBS:
            for k in range(size):
                task = &self.tasks[k]
                if self.job_key[task.job] == 1e18 and holds(guide, task.present):
                    self.job_key[task.job] = abs(earliest(guide, task.start) - centre) + spread * chance(&self.seed)
        if kind == RESOURCES:
            self.resource_key.assign(size, 2)
            for j in range(self.users.size()):
                key = chance(&self.seed)
                for k in self.users[j]:
                    self.resource_key[k] = min(self.resource_key[k], key)
        self.line.clear()
        for k in range(size):
            task = &self.tasks[k]
            self.scope.is_free[k], self.scope.is_confined[k] = not holds(guide, task.present), False
            if not self.scope.is_free[k]:
                key = abs(earliest(guide, task.start) - centre)
                if kind == WINDOW:
                    key += chance(&self.seed)
                elif kind == RESOURCES:
                    key = self.resource_key[k] + key / (1e3 * (guide[2] + 1))
                elif kind == JOBS_IN_WINDOW:
                    key += (self.job_key[task.job] > 0.4) * 1e10
                else:
                    key = self.job_key[task.job]
                self.line.push_back(pair[double, int](key, k))
        self.solver.trail.effort += 30 * size
        if self.line.empty():
            return 0
        count = min(<int>(wanted * (0.75 + 0.5 * chance(&self.seed))), <int>self.line.size() - 1)
        nth_element(self.line.begin(), self.line.begin() + count, self.line.end())
        last = self.line[count].first
        for j in range(self.line.size()):
            if self.line[j].first <= last:
                self.scope.is_free[self.line[j].second] = True
                self.scope.is_confined[self.line[j].second] = kind == WINDOW
        return 0

    cdef int solve(self) except -1 nogil:
        cdef int* guide = self.best.bounds.data()
        cdef int64_t until = self.solver.conflicts + CONFLICTS_A_TRY
        cdef int status
        cdef size_t k
        cdef int m
        self.facts.clear()
        for k in range(self.tasks.size()):
            for m in range(self.tasks[k].first_mode, 0 if self.scope.is_free[k] else self.tasks[k].end_mode):
                if holds(guide, self.modes[m]):
                    self.facts.push_back(self.modes[m])
        self.scope.is_partial = True
        self.solver.load(self.facts, self.best.objective - 1)
        while True:
            status = self.solver.search(INT64_MAX, until)
            if status != FOUND:
                return status
            self.best.copy(self.scope.guide)
            self.solver.assert_fact(Literal(self.solver.objective ^ 1, 1 - self.best.objective))
