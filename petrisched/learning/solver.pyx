"""Lazy clause generation: propagate, decide, and learn a nogood from each conflict.

Nogoods hold for all solutions within the limit on the objective, so they stay true as the limit falls.
"""

cimport cython
from libc.stdint cimport INT64_MAX, uint64_t

from petrisched.learning.brancher cimport AT_RANDOM, EARLIEST, TIGHTEST, note_undone
from petrisched.learning.propagator cimport Propagator, literal_of
from petrisched.learning.trail cimport DECISION, Order, Reason, Step, assume, bound_before, holds, imply, negation

from petrisched.learning.propagators import PROPAGATORS

cdef int FIRST_KEPT = 500, MORE_KEPT = 60  # nogoods that outlast the first clean-up, and each later one
cdef double NOGOOD_DECAY = 0.999
cdef float LARGEST_INCREMENT = 1e25
cdef int64_t POLL_EVERY = 200_000
cdef int BYTES_FOR_EACH_SIDE = 150  # with its share of the edges, the trail and the watch lists


@cython.final
cdef class Solver:
    def __init__(self, model, Control control, int64_t memory, int64_t seed=0):
        self.control, self.memory, self.objective = control, memory, 2 * model.objective
        self.trail, self.scope = Trail(model), Scope(model)
        made = {}
        for kind in PROPAGATORS:
            control.checkpoint()
            if kind.suits(model):
                made[kind] = kind(model, self.trail, made)
        self.propagators = list(made.values())
        self.clauses, self.precedences = made[Clauses], made[Precedences]
        self.subscribers.resize(self.trail.model_sides)
        cdef Propagator propagator
        for propagator in self.propagators:
            self.queue.push_back(<void*>propagator)
            self.hears_undo |= propagator.hears_undo
            if propagator.is_restless:
                self.restless.push_back(<void*>propagator)
            for side, item in propagator.subscriptions:
                self.subscribers[side].push_back(Subscriber(<void*>propagator, item))
        for least, most in zip(model.lower, model.upper):
            self.domains.push_back(least)
            self.domains.push_back(-most)
        self.analysis = ConflictAnalysis(self.trail, self.clauses, self.propagators)
        self.brancher = Brancher(model, self.trail, self.scope.guide, <uint64_t>seed)
        self.scope.most_pairs = min(60_000, memory // (8 * BYTES_FOR_EACH_SIDE))
        self.restart_unit, self.has_splits, self.aim = 50, bool(model.splits), -1

    @property
    def guide(self):
        """The latest solution, or what `follow` was given."""
        return self.scope.guide

    @property
    def most_pairs(self):
        return self.scope.most_pairs

    @most_pairs.setter
    def most_pairs(self, value):
        self.scope.most_pairs = value

    @property
    def root_bounds(self):
        """By side of the model's variables. They hold for every solution within the limit."""
        return [self.trail.root[side] for side in range(self.trail.model_sides)]

    @property
    def lower_bound(self):
        return self.trail.root[self.objective]

    def follow(self, Solution solution):
        self.scope.guide.copy(solution)

    def begin(self, int limit, facts=()):
        """Drop all that was learned, and look for solutions up to that objective under these literals."""
        cdef vector[Literal] known
        for fact in facts:
            known.push_back(literal_of(fact))
        self.is_observed, self.scope.is_partial, self.sides_by_name = self.observer is not None, False, {}
        self.shared.clear()
        with nogil:
            self.load(known, limit)

    def tighten(self, int limit, facts=()):
        """Lower the limit, and add literals that hold for every solution within it."""
        self.limit = min(self.limit, limit)
        for side, value in [(self.objective ^ 1, -self.limit), *facts]:
            if not holds(self.trail.root.data(), Literal(side, value)):
                self.assert_fact(Literal(side, value))

    def improve(self, int64_t work):
        """Find ever better solutions. Each becomes the guide, and lowers the limit."""
        cdef int64_t until = self.trail.effort + work
        cdef int status
        with nogil:
            while True:
                status = self.search(until, INT64_MAX)
                if status != FOUND:
                    break
                self.limit = self.scope.guide.objective - 1
                self.assert_fact(Literal(self.objective ^ 1, -self.limit))
        return status

    def probe(self, int least):
        """Bisect from there for the least limit that propagation alone does not refute."""
        cdef int most = self.limit + 1, middle
        with nogil:
            while least < most and not self.is_stopped:
                backjump(self, 0)
                if self.search(0, 0) == EXHAUSTED:
                    least = self.limit + 1
                    break
                least = max(least, self.trail.bound[self.objective])
                middle = least + (most - least) // 2
                if middle >= -self.trail.bound[self.objective ^ 1]:
                    most = min(most, middle)
                    continue
                decide(self, Literal(self.objective ^ 1, -middle))
                if propagate(self):
                    most = middle
                else:
                    least = middle + 1
                    self.assert_fact(Literal(self.objective, least))
            backjump(self, 0)
        return least

    def set_strategy(self, int number):
        """Solvers that run side by side should have different numbers. The default is 0."""
        self.follows_luby, self.brancher.saves_phases = number % 2, number % 4 >= 2
        self.brancher.opening = (EARLIEST, TIGHTEST, AT_RANDOM)[number % 3]
        self.brancher.decay = (0.95, 0.98, 0.9, 0.95, 0.99)[number % 5]

    def give_nogoods(self):
        """The short nogoods since the last call, with order literals under names that all solvers know."""
        cdef Literal literal
        cdef Order* order
        nogoods = []
        for k in range(self.shared.size()):
            nogood = []
            for literal in self.shared[k]:
                if literal.side < self.trail.model_sides:
                    nogood.append((literal.side, literal.value))
                else:
                    order = &self.trail.orders[(literal.side - self.trail.model_sides) >> 1]
                    nogood.append((name_of(order), not literal.side & 1))
            nogoods.append(nogood)
        self.shared.clear()
        return nogoods

    def take_nogoods(self, nogoods):
        """Add those of another solver on the same model, with no higher a limit, whose literals exist here."""
        cdef vector[Literal] literals
        if not nogoods or self.is_exhausted:
            return
        backjump(self, 0)
        for k in range(len(self.sides_by_name), self.trail.orders.size()):
            self.sides_by_name[name_of(&self.trail.orders[k])] = self.trail.model_sides + 2 * k
        for nogood in nogoods:
            literals.clear()
            for name, value in nogood:
                if isinstance(name, int):
                    literals.push_back(Literal(name, value))
                elif name in self.sides_by_name:
                    literals.push_back(Literal(self.sides_by_name[name] + (not value), value))
            if literals.size() == len(nogood) and not self.clauses.forbid(literals, literals.size()):
                self.is_exhausted = True
                return

    def solve(self, int64_t work):
        """Find one solution."""
        cdef int status
        with nogil:
            status = self.search(self.trail.effort + work, INT64_MAX)
        return status

    cdef int load(self, vector[Literal]& facts, int limit) except -1 nogil:
        self.trail.reset(self.domains)
        self.limit = limit
        self.heard = self.settled = self.restarts = 0
        self.most_learned, self.restart_at = FIRST_KEPT, self.conflicts + self.restart_unit
        self.is_exhausted = not load_propagators(self, facts, limit)
        return self.brancher.load()

    cdef int assert_fact(self, Literal fact) except -1 nogil:
        if not self.is_exhausted:
            backjump(self, 0)
            self.is_exhausted = not assume(self.trail, fact)
        return 0

    cdef int search(self, int64_t until_effort, int64_t until_conflicts) except -1 nogil:
        cdef Literal decision
        cdef bint broken, consistent = True
        while not (self.is_exhausted or self.is_stopped):
            if not (consistent and propagate(self)):
                consistent = learn(self)
                continue
            if self.is_stopped:
                break
            if self.trail.level_begins.empty():
                settle(self)
            if self.trail.effort >= until_effort or self.conflicts >= until_conflicts:
                break
            if self.conflicts >= self.restart_at:
                consistent = restart(self)
            elif self.trail.level_begins.empty() and 0 <= self.aim < -self.trail.bound[self.objective ^ 1]:
                if self.trail.bound[self.objective] > self.aim:
                    break
                decide(self, Literal(self.objective ^ 1, -self.aim))
            elif self.brancher.choose(&decision):
                decide(self, decision)
            else:
                broken = False
                consistent = check(self, &broken)
                if consistent and not broken:
                    keep_solution(self)
                    return FOUND
        return EXHAUSTED if self.is_exhausted else PAUSED


cdef tuple name_of(Order* order):
    return order.propagator, order.key[0], order.key[1], order.key[2]


cdef int load_propagators(Solver self, vector[Literal]& facts, int limit) except -1 nogil:
    cdef Literal fact
    cdef void* propagator
    for fact in facts:
        if not assume(self.trail, fact):
            return False
    if not assume(self.trail, Literal(self.objective ^ 1, -limit)):
        return False
    for propagator in self.queue:
        if not (<Propagator>propagator).load(self.scope):
            return False
    if not self.precedences.close():
        return False
    self.trail.cut_into_cells(256 if self.has_splits else 8)
    if not (self.clauses.load_model() and hear_steps(self)):
        return False
    for propagator in self.queue:
        (<Propagator>propagator).is_awake = True
        if not (<Propagator>propagator).post(self.scope):
            return False
    return True


cdef inline int hear_steps(Solver self) except -1 nogil:
    """Take the precedences to their fixpoint first, so that the others hear once of each bound that rose."""
    cdef Subscriber subscriber
    cdef int side, value, first, end, latest
    while self.heard < self.trail.steps.size():
        first = self.heard
        if not self.precedences.push_from(first):
            return False
        end = self.precedences.pushed
        while self.heard < <size_t>end:
            side, value = self.trail.steps[self.heard].side, self.trail.steps[self.heard].value
            latest = self.trail.latest_step[side]
            self.heard += 1
            if <int>self.heard <= latest < end:
                continue
            self.trail.effort += 15
            if not self.clauses.hear(side, bound_before(self.trail, side, first), value):
                return False
            if side < self.trail.model_sides:
                for subscriber in self.subscribers[side]:
                    (<Propagator>subscriber.propagator).notify(subscriber.item)
                if not self.precedences.rule_out(side):
                    return False
        if self.trail.effort >= self.next_poll and must_stop(self):
            break
    return True


cdef int must_stop(Solver self) except -1 nogil:
    self.next_poll = self.trail.effort + POLL_EVERY
    if <int64_t>(
        BYTES_FOR_EACH_SIDE * self.trail.bound.size() + sizeof(Step) * self.trail.steps.capacity()
        + 3 * sizeof(Literal) * (self.clauses.kept_size + self.trail.premises.size())
    ) > self.memory:
        raise MemoryError
    self.is_stopped = self.control.poll()
    return self.is_stopped


cdef int propagate(Solver self) except -1 nogil:
    """Run the propagators to their fixpoint, always the cheapest that is due."""
    cdef void* propagator
    cdef size_t first = self.heard
    cdef bint consistent = True, goes_on = True
    while goes_on and consistent:
        consistent, goes_on = hear_steps(self), False
        if not consistent or self.is_stopped:
            break
        for propagator in self.restless:
            (<Propagator>propagator).is_awake = True
        for propagator in self.queue:
            if (<Propagator>propagator).is_awake:
                (<Propagator>propagator).is_awake = False
                consistent = (<Propagator>propagator).propagate()
                goes_on = self.heard < self.trail.steps.size()
                if goes_on or not consistent:
                    break
    if self.is_observed:
        with gil:
            show_steps(self, first, consistent)
    return consistent


cdef show_steps(Solver self, size_t first, bint consistent):
    cdef vector[Literal] premises
    cdef Literal literal
    cdef Step step
    cdef size_t position, count = self.trail.steps.size()
    for position in range(first, count + (not consistent)):
        step = self.trail.steps[position] if position < count else self.trail.conflict
        if step.reason.propagator == DECISION:
            continue
        propagator = self.propagators[step.reason.propagator]
        weakest = step.before + 1 if position < count else 1 - self.trail.bound[step.side ^ 1]
        for value in {step.value, min(step.value, weakest)}:
            premises.clear()
            (<Propagator>propagator).explain(&step.reason, Literal(step.side, value), position, premises)
            held = all([bound_before(self.trail, literal.side, position) >= literal.value for literal in premises])
            self.observer(propagator, [(literal.side, literal.value) for literal in premises], (step.side, value), held)


cdef inline int check(Solver self, bint* broken) except -1 nogil:
    cdef void* propagator
    for propagator in self.queue:
        if not (<Propagator>propagator).check(broken):
            return False
        if broken[0]:
            break
    return True


cdef inline int decide(Solver self, Literal literal) except -1 nogil:
    self.trail.level_begins.push_back(self.trail.steps.size())
    self.trail.premises_at_level.push_back(self.trail.premises.size())
    return imply(self.trail, literal, Reason(DECISION, 0, 0, 0, 0))


cdef inline void settle(Solver self) noexcept nogil:
    self.settled += self.trail.steps.size()
    self.trail.settle()
    self.heard = 0


cdef int backjump(Solver self, size_t level) except -1 nogil:
    cdef Step* step
    cdef Subscriber subscriber
    cdef void* propagator
    cdef int k
    if level >= self.trail.level_begins.size():
        return 0
    self.heard = self.trail.level_begins[level]
    for k in range(self.trail.steps.size() - 1, <int>self.heard - 1, -1):
        step = &self.trail.steps[k]
        self.trail.bound[step.side], self.trail.latest_step[step.side] = step.before, step.previous
        note_undone(self.brancher, step.side)
        if self.hears_undo and step.side < self.trail.model_sides:
            for subscriber in self.subscribers[step.side]:
                if (<Propagator>subscriber.propagator).hears_undo:
                    (<Propagator>subscriber.propagator).notify(subscriber.item)
    self.trail.effort += 8 * (self.trail.steps.size() - self.heard)
    self.trail.steps.resize(self.heard)
    self.trail.premises.resize(self.trail.premises_at_level[level])
    self.trail.level_begins.resize(level)
    self.trail.premises_at_level.resize(level)
    for propagator in self.queue:
        (<Propagator>propagator).backtrack()
    return 0


cdef int learn(Solver self) except -1 nogil:
    """Store the conflict's nogood, go back to where it tells something, and deny its latest literal."""
    cdef vector[Literal]* nogood = &self.analysis.nogood
    cdef Reason reason = Reason(DECISION, 0, 0, 0, 0)
    self.conflicts += 1
    if not self.trail.level_begins.empty():
        self.analysis.analyse()
    if self.trail.level_begins.empty() or nogood.empty():
        self.is_exhausted = True
        return False
    self.brancher.reward(self.analysis.involved)
    self.clauses.increment /= NOGOOD_DECAY
    backjump(self, self.analysis.backjump_level)
    if nogood.size() > 1:
        reason.propagator = self.clauses.index
        reason.a = self.clauses.add(nogood.data(), nogood.size(), self.analysis.levels)
    if nogood.size() <= self.longest_shared:
        self.shared.push_back(nogood[0])
    return imply(self.trail, negation(nogood[0][0]), reason)


cdef int restart(Solver self) except -1 nogil:
    cdef size_t most_literals = min(self.memory // 128, 1 << 24)
    self.restarts += 1
    self.restart_at = self.conflicts + self.restart_unit * (luby(self.restarts) if self.follows_luby else 1)
    backjump(self, 0)
    if 4 * self.settled > self.trail.bound.size() // 8:
        self.settled = 0
        self.precedences.simplify()
    if (
        self.clauses.learned > 2 * self.most_learned
        or self.clauses.store.size() > self.clauses.kept_size + 2 * most_literals
        or self.clauses.increment > LARGEST_INCREMENT
    ):
        self.most_learned += MORE_KEPT  # so that the search cannot go round for ever
        return self.clauses.forget(self.most_learned, most_literals)
    return True


cdef int64_t luby(int64_t k) noexcept nogil:
    """The k-th of 1, 1, 2, 1, 1, 2, 4, ..."""
    cdef int64_t size = 1
    while size < k:
        size = 2 * size + 1
    while size != k:
        size //= 2
        k -= size if k > size else 0
    return (size + 1) // 2


cdef int keep_solution(Solver self) except -1 nogil:
    """Every variable takes its lower bound."""
    cdef int variable, variables = self.trail.model_sides // 2, value
    self.scope.guide.values.resize(variables)
    self.scope.guide.bounds.resize(2 * variables)
    for variable in range(variables):
        value = self.scope.guide.values[variable] = self.trail.bound[2 * variable]
        self.scope.guide.bounds[2 * variable], self.scope.guide.bounds[2 * variable + 1] = value, -value
    self.scope.guide.ranks = self.trail.ranks
    self.scope.guide.objective = self.trail.bound[self.objective]
    self.brancher.phase.assign(self.brancher.phase.size(), 0)
    self.trail.effort += 4 * variables
    return 0
