"""Large neighbourhood search: free some tasks, keep the order of the others, and let the solver do better.

Each kind of neighbourhood has a size that adapts, so that about half of its tries are searched to their end.
What the solver learns in one try is dropped before the next.
"""

cimport cython
from libc.math cimport log
from libc.stdint cimport int64_t, uint64_t
from libcpp.algorithm cimport nth_element, sort
from libcpp.pair cimport pair
from libcpp.vector cimport vector

from petrisched.engine.simd cimport scramble
from petrisched.learning.propagator cimport Scope, Solution, literal_of, time_of
from petrisched.learning.solver cimport EXHAUSTED, FOUND, Solver
from petrisched.learning.trail cimport Literal, Time, earliest, holds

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
    cdef readonly Solver solver
    cdef readonly Solution best
    cdef Solution current
    cdef Scope scope
    cdef vector[Task] tasks
    cdef vector[Literal] modes, facts
    cdef vector[vector[int]] users  # by unary resource
    cdef vector[pair[double, int]] line
    cdef vector[double] job_key, resource_key
    cdef double sizes[KINDS]  # in tasks
    cdef uint64_t seed
    cdef readonly int64_t tries
    cdef int64_t improved_at
    cdef public int budget, stall, kick_more
    cdef public double heat, target, kick_noise, unguided, kick_size
    cdef public vector[double] weights, wins, spent

    def __init__(self, model, Solver solver, uint64_t seed):
        self.solver, self.scope, self.seed = solver, solver.scope, scramble(seed + 1)
        solver.restart_unit = 30
        for propagator in solver.propagators:
            if hasattr(propagator, 'reward'):
                propagator.reward = 0
        self.best, self.current = Solution(), Solution()
        # Where a task's mode follows from the task before it on a machine, it is never kept.
        dependent = {interval.task for unary in model.unaries for interval in unary.intervals if len(interval.needs) > 1}
        for k, task in enumerate(model.tasks):
            first = self.modes.size()
            for mode in () if k in dependent else task.modes:
                self.modes.push_back(literal_of(mode.chosen))
            self.tasks.push_back(Task(time_of(task.start), literal_of(task.present), task.job, first, self.modes.size()))
        self.job_key.resize(len({task.job for task in model.tasks}))
        self.users = [[interval.task for interval in unary.intervals] for unary in model.unaries]
        for k in range(KINDS):
            self.sizes[k] = min(30, 0.3 * self.tasks.size())
        self.weights.assign(KINDS, 1)
        self.wins.resize(KINDS)
        self.spent.resize(KINDS)
        self.budget, self.target, self.kick_size = 60, 0.5, 1

    @property
    def size_list(self):
        return [round(self.sizes[k]) for k in range(KINDS)]

    def follow(self, Solution solution):
        """Go on from a solution that is better than the best so far."""
        self.best.copy(solution)
        self.current.copy(solution)
        self.improved_at = self.tries

    def shift_left(self):
        """Start every task as early as the order of the best solution allows."""
        self.scope.guide.copy(self.current)
        self.scope.is_free.assign(self.tasks.size(), False)
        self.scope.is_confined.assign(self.tasks.size(), False)
        with nogil:
            self.solve(self.current.objective, False)

    def run(self, int64_t work, int lower_bound):
        cdef int64_t until = self.solver.trail.effort + work
        with nogil:
            while self.solver.trail.effort < until and self.best.objective > lower_bound and not self.solver.is_stopped:
                self.try_one()

    cdef inline double uniform(self) noexcept nogil:
        self.seed += 1
        return ((scramble(self.seed) >> 11) + 0.5) / <double>(<uint64_t>1 << 53)

    cdef int try_one(self) except -1 nogil:
        cdef int kind = self.pick_kind(), before = self.current.objective, limit = before - 1
        cdef int64_t effort = self.solver.trail.effort
        cdef bint kicks = self.heat > 0 and self.tries - self.improved_at >= self.stall
        self.tries += 1
        self.scope.guide.copy(self.current)
        self.free_tasks(kind, self.sizes[kind] * (self.kick_size if kicks else 1))
        if kicks:
            limit = <int>min(<double>(1 << 30), self.best.objective * (1 - self.heat * log(self.uniform())))
            limit = max(limit, before)
        cdef int status = self.solve(limit, kicks)
        self.spent[kind] += self.solver.trail.effort - effort
        if kicks:
            self.improved_at = self.tries
            return 0
        if self.current.objective < before:
            self.wins[kind] += 1
            self.improved_at = self.tries
        if status == EXHAUSTED:
            self.sizes[kind] = min(self.sizes[kind] * (1 + 0.1 * (1 - self.target)), <double>self.tasks.size())
        else:
            self.sizes[kind] = max(self.sizes[kind] * (1 - 0.1 * self.target), 2.0)
        return 0

    cdef int pick_kind(self) noexcept nogil:
        cdef double total = 0
        cdef int kind
        for kind in range(KINDS):
            total += self.weights[kind]
        total *= self.uniform()
        for kind in range(KINDS):
            total -= self.weights[kind]
            if total <= 0:
                break
        return kind

    cdef int free_tasks(self, int kind, double wanted) except -1 nogil:
        """Give each task a key, and free those with the least."""
        cdef int* guide = self.current.bounds.data()
        cdef int size = self.tasks.size(), k, count
        cdef size_t j
        cdef Task* task
        cdef double key, centre = self.uniform() * guide[2], last
        cdef double spread = guide[2] * self.uniform() * 0.5
        for j in range(self.job_key.size()):
            self.job_key[j] = 1e18 if kind == NEAR_JOBS else self.uniform()
        if kind == NEAR_JOBS:
            for k in range(size):
                if self.job_key[self.tasks[k].job] == 1e18 and holds(guide, self.tasks[k].present):
                    self.job_key[self.tasks[k].job] = abs(earliest(guide, self.tasks[k].start) - centre) + spread * self.uniform()
        if kind == RESOURCES:
            self.resource_key.assign(size, 2)
            for j in range(self.users.size()):
                key = self.uniform()
                for k in self.users[j]:
                    self.resource_key[k] = min(self.resource_key[k], key)
        self.line.clear()
        for k in range(size):
            task = &self.tasks[k]
            self.scope.is_free[k], self.scope.is_confined[k] = not holds(guide, task.present), False
            if not self.scope.is_free[k]:
                key = abs(earliest(guide, task.start) - centre)
                if kind == WINDOW:
                    key += self.uniform()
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
        count = min(<int>(wanted * (0.75 + 0.5 * self.uniform())), <int>self.line.size() - 1)
        nth_element(self.line.begin(), self.line.begin() + count, self.line.end())
        last = self.line[count].first
        for j in range(self.line.size()):
            if self.line[j].first <= last:
                self.scope.is_free[self.line[j].second] = True
                self.scope.is_confined[self.line[j].second] = kind == WINDOW
        return 0

    cdef int solve(self, int limit, bint kicks) except -1 nogil:
        cdef int* guide = self.current.bounds.data()
        cdef int64_t until = self.solver.conflicts + self.budget
        cdef int status
        cdef size_t k
        cdef int m
        self.facts.clear()
        for k in range(self.tasks.size()):
            for m in range(self.tasks[k].first_mode, 0 if self.scope.is_free[k] else self.tasks[k].end_mode):
                if holds(guide, self.modes[m]):
                    self.facts.push_back(self.modes[m])
        self.scope.is_partial = True
        self.solver.load(self.facts, limit)
        self.solver.brancher.noise = self.kick_noise if kicks else 0
        self.solver.brancher.follows_guide = self.uniform() >= self.unguided and not (kicks and self.kick_more)
        while True:
            status = self.solver.search(<int64_t>1 << 62, until)
            if status != FOUND:
                return status
            self.current.copy(self.scope.guide)
            if self.current.objective <= self.best.objective:
                self.best.copy(self.current)
            if kicks and self.kick_more < 2:
                return status
            self.solver.brancher.follows_guide = True
            self.solver.brancher.noise = 0
            self.solver.assert_fact(Literal(self.solver.objective ^ 1, 1 - self.current.objective))
