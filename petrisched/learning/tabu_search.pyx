"""Tabu search on the disjunctive graph, from the schedule of a priority rule.

A move takes an operation of a critical block to one of the block's ends, or one of those ends into the block
(the neighbourhood N7 of Zhang, Li, Guan and Rao), or takes a critical operation to another machine. Moves are
ranked by Balas and Vazacopoulos's estimate. The orders that a move reverses may not be restored for a while.
"""

cimport cython
from libc.stdint cimport int64_t, uint64_t
from libcpp.vector cimport vector

from petrisched.engine.random cimport below
from petrisched.engine.simd cimport scramble

cdef int64_t ENDLESS = <int64_t>1 << 60
cdef int TABU_SLOTS = 1 << 16
cdef int TENURE = 10  # the fewest moves for which an order stays tabu
cdef int MOVES_BEFORE_RESTART = 4000, RANDOM_MOVES = 10
cdef int MOST_CANDIDATES = 500  # for each step of the priority rule


cdef struct Option:
    int duration
    int span
    int machine  # or -1
    int hold
    int needs
    int leaves


cdef struct Link:
    int other
    int lag
    bint from_end


cdef struct Operation:
    Option option
    int choice  # its position among all options
    int before  # on its machine, or -1
    int after
    int waiting
    int64_t head  # its earliest start
    int64_t tail  # the longest path from its start
    int64_t job_head  # the same two without its machine
    int64_t job_tail
    int64_t step  # the shortest of the arcs that leave it


# Give `operation` this option, and put it between those two.
cdef struct Move:
    int operation
    int choice
    int before
    int after
    int direction  # along its own machine: 1 for later, -1 for earlier, 0 for another option


@cython.final
cdef class TabuSearch:
    cdef vector[Option] options
    cdef vector[int] first_option, first_earlier, first_later, first_setup, states
    cdef vector[Link] earlier, later
    cdef vector[int] setups
    cdef vector[Operation] operations, best_operations, elite
    cdef vector[int] order, path, segment, first_on, last_on
    cdef vector[int64_t] tabu_until, heads
    cdef int64_t makespan, elite_makespan, improved_at, best_estimate, ties, tabu_count
    cdef readonly int64_t best, iterations, effort
    cdef Move best_move, tabu_move
    cdef uint64_t seed

    def __init__(self, graph, uint64_t seed):
        self.seed, self.best, size = scramble(seed), ENDLESS, len(graph.options)
        earlier, later = [[] for _ in range(size)], [[] for _ in range(size)]
        for link in graph.links:
            earlier[link.after].append(link)
            later[link.before].append(link)
        for k in range(size + 1):
            self.first_option.push_back(self.options.size())
            self.first_earlier.push_back(self.earlier.size())
            self.first_later.push_back(self.later.size())
            for option in graph.options[k] if k < size else ():
                self.options.push_back(
                    Option(option.duration, option.span, option.machine, option.hold, option.needs, option.leaves)
                )
            for link in earlier[k] if k < size else ():
                self.earlier.push_back(Link(link.before, link.lag, link.from_end))
            for link in later[k] if k < size else ():
                self.later.push_back(Link(link.after, link.lag, link.from_end))
        for setups in graph.setups:
            self.first_setup.push_back(self.setups.size())
            self.states.push_back(len(setups.direct))
            for row in setups.direct:
                for gap in row:
                    self.setups.push_back(gap)
        self.operations.resize(size)
        self.order.resize(size)
        self.heads.resize(size)
        self.tabu_until.resize(TABU_SLOTS)
        with nogil:
            self.dispatch()

    def follow(self, sequence, modes):
        """Go on from the schedule that has the tasks in this order, each in the mode at that position."""
        cdef int k
        self.last_on.assign(self.states.size(), -1)
        for k in sequence:
            self.append(k, self.first_option[k] + modes[k])
        if not self.evaluate():
            raise ValueError("the order has a cycle")
        self.elite_makespan = self.best = ENDLESS
        self.keep_if_good()

    def schedule(self):
        """The best so far, as each task's start and mode."""
        return [
            (self.best_operations[k].head, self.best_operations[k].choice - self.first_option[k])
            for k in range(self.best_operations.size())
        ]

    def run(self, int64_t work, int64_t lower_bound):
        cdef int64_t until = self.effort + work
        with nogil:
            while self.effort < until and self.best > lower_bound:
                if self.iterations - self.improved_at > MOVES_BEFORE_RESTART:
                    self.restart()
                else:
                    self.step(False)
                    self.keep_if_good()

    cdef void append(self, int k, int choice) noexcept nogil:
        """Give an operation that option, and put it last on its machine."""
        cdef Operation* operation = &self.operations[k]
        operation.choice, operation.option, operation.before, operation.after = choice, self.options[choice], -1, -1
        if operation.option.machine >= 0:
            operation.before, self.last_on[operation.option.machine] = self.last_on[operation.option.machine], k
            if operation.before >= 0:
                self.operations[operation.before].after = k

    cdef int dispatch(self) except -1 nogil:
        """A non-delay schedule: start what loses the least time, and of those what has the most work ahead."""
        cdef Operation* operations = self.operations.data()
        cdef Operation* operation
        cdef vector[int] ready
        cdef Link link
        cdef int k, j, choice = 0, position
        for k in range(<int>self.operations.size()):
            operations[k].option, operations[k].before, operations[k].after = self.options[self.first_option[k]], -1, -1
            for j in range(self.first_option[k], self.first_option[k + 1]):
                operations[k].option.duration = min(operations[k].option.duration, self.options[j].duration)
        self.evaluate()
        self.last_on.assign(self.states.size(), -1)
        for k in range(<int>self.operations.size()):
            operations[k].job_head, operations[k].waiting = 0, self.first_earlier[k + 1] - self.first_earlier[k]
            if not operations[k].waiting:
                ready.push_back(k)
        while not ready.empty():
            position = self.most_urgent(ready, &choice)
            k, ready[position] = ready[position], ready.back()
            ready.pop_back()
            operation = &operations[k]
            operation.head = self.head_if_last(k, &self.options[choice])
            self.append(k, choice)
            for j in range(self.first_later[k], self.first_later[k + 1]):
                link = self.later[j]
                operations[link.other].job_head = max(
                    operations[link.other].job_head,
                    operation.head + link.lag + link.from_end * operation.option.duration
                )
                operations[link.other].waiting -= 1
                if not operations[link.other].waiting:
                    ready.push_back(link.other)
        self.evaluate()
        self.elite_makespan = ENDLESS
        return self.keep_if_good()

    cdef int most_urgent(self, vector[int]& ready, int* choice) noexcept nogil:
        """Its position. `choice` gets its option."""
        cdef int64_t loss, least = ENDLESS, tail = 0
        cdef int position, best = 0, k, j
        for position in range(min(<int>ready.size(), MOST_CANDIDATES)):
            k = ready[position]
            for j in range(self.first_option[k], self.first_option[k + 1]):
                loss = self.head_if_last(k, &self.options[j]) + self.options[j].duration
                loss -= self.operations[k].option.duration
                if loss < least or (loss == least and self.operations[k].tail > tail):
                    best, choice[0], least, tail = position, j, loss, self.operations[k].tail
        return best

    cdef inline int64_t head_if_last(self, int k, Option* option) noexcept nogil:
        if option.machine < 0:
            return self.operations[k].job_head
        cdef int last = self.last_on[option.machine]
        return max(self.operations[k].job_head, self.head_after(last, self.operations[max(0, last)].head, option))

    cdef int keep_if_good(self) except -1 nogil:
        if self.makespan < self.elite_makespan:
            self.elite, self.elite_makespan, self.improved_at = self.operations, self.makespan, self.iterations
            if self.makespan <= self.best:
                self.best_operations, self.best = self.operations, self.makespan
        return 0

    cdef int restart(self) except -1 nogil:
        """Go back to the best of this run if it is near the best of all, or else to that, and make random moves."""
        self.operations = self.elite if self.elite_makespan <= 1.01 * self.best else self.best_operations
        self.evaluate()
        for _ in range(RANDOM_MOVES):
            self.step(True)
        self.elite_makespan = ENDLESS
        return self.keep_if_good()

    cdef inline int setup(self, int machine, int leaves, int needs) noexcept nogil:
        return self.setups[self.first_setup[machine] + leaves * (self.states[machine] + 1) + needs]

    cdef inline int64_t head_after(self, int before, int64_t head, Option* option) noexcept nogil:
        """When the machine is ready for the option, after an operation with that head, or at first."""
        if before < 0:
            return self.setup(option.machine, 0, option.needs)
        cdef Option* last = &self.operations[before].option
        return head + last.hold + self.setup(option.machine, last.leaves, option.needs)

    cdef inline int64_t tail_before(self, int after, int64_t tail, Option* option) noexcept nogil:
        if after < 0:
            return option.hold + self.setup(option.machine, option.leaves, self.states[option.machine])
        return option.hold + self.setup(option.machine, option.leaves, self.operations[after].option.needs) + tail

    cdef inline int64_t job_tail(self, int k, Option* option) noexcept nogil:
        cdef int64_t tail = option.span
        cdef Link* link
        cdef int j
        for j in range(self.first_later[k], self.first_later[k + 1]):
            link = &self.later[j]
            tail = max(tail, link.lag + link.from_end * option.duration + self.operations[link.other].tail)
        return tail

    cdef bint evaluate(self) noexcept nogil:
        """Work out all heads and tails. False on a cycle."""
        cdef Operation* operations = self.operations.data()
        cdef Operation* operation
        cdef Operation* other
        cdef int* order = self.order.data()
        cdef int size = self.operations.size(), count = 0, done = 0, k, j
        cdef int64_t gap
        for k in range(size):
            operations[k].waiting = self.first_earlier[k + 1] - self.first_earlier[k] + (operations[k].before >= 0)
            operations[k].job_head, order[count] = 0, k
            count += not operations[k].waiting
        while done < count:
            k = order[done]
            done += 1
            operation = &operations[k]
            operation.head, operation.step = operation.job_head, ENDLESS
            if operation.option.machine >= 0:
                operation.step = operation.option.hold
                other = &operations[max(0, operation.before)]
                operation.head = max(operation.head, self.head_after(operation.before, other.head, &operation.option))
            for j in range(self.first_later[k], self.first_later[k + 1]):
                other = &operations[self.later[j].other]
                gap = self.later[j].lag + self.later[j].from_end * operation.option.duration
                other.job_head, operation.step = max(other.job_head, operation.head + gap), min(operation.step, gap)
                other.waiting -= 1
                if not other.waiting:
                    order[count] = self.later[j].other
                    count += 1
            if operation.after >= 0:
                operations[operation.after].waiting -= 1
                if not operations[operation.after].waiting:
                    order[count] = operation.after
                    count += 1
        self.effort += 14 * size + 3 * self.later.size()
        if count < size:
            return False
        self.makespan = 0
        for done in range(size - 1, -1, -1):
            operation = &operations[order[done]]
            operation.tail = operation.job_tail = self.job_tail(order[done], &operation.option)
            if operation.option.machine >= 0:
                other = &operations[max(0, operation.after)]
                operation.tail = max(operation.tail, self.tail_before(operation.after, other.tail, &operation.option))
            self.makespan = max(self.makespan, operation.head + operation.tail)
        return True

    cdef int find_critical_path(self) except -1 nogil:
        """A random one, from its end to its start."""
        cdef Operation* operations = self.operations.data()
        cdef Operation* operation
        cdef Operation* other
        cdef Link* link
        cdef int k = -1, j, ties = 0
        self.path.clear()
        for j in range(<int>self.operations.size()):
            operation = &operations[j]
            if operation.head + operation.tail == self.makespan and (
                operation.tail == operation.option.span
                or (operation.after < 0 and operation.tail > operation.job_tail)
            ):
                ties += 1
                k = k if below(&self.seed, ties) else j
        while k >= 0:
            self.path.push_back(k)
            operation, j, ties = &operations[k], k, 0
            k = -1
            if operation.before >= 0 and operation.head == self.head_after(
                operation.before, operations[operation.before].head, &operation.option
            ):
                k, ties = operation.before, 1
            for j in range(self.first_earlier[j], self.first_earlier[j + 1]):
                link = &self.earlier[j]
                other = &operations[link.other]
                if other.head + link.lag + link.from_end * other.option.duration == operation.head:
                    ties += 1
                    k = k if below(&self.seed, ties) else link.other
        return 0

    cdef inline bint may_reach(self, int source, int target) noexcept nogil:
        """False only if the graph has no path between the two."""
        cdef Operation* one = &self.operations[source]
        cdef Operation* other = &self.operations[target]
        return source == target or (one.head + one.step <= other.head and one.tail >= other.tail + one.step)

    cdef inline bint can_follow(self, int k, int before) noexcept nogil:
        cdef int j
        for j in range(self.first_later[k], self.first_later[k + 1] if before >= 0 else 0):
            if self.may_reach(self.later[j].other, before):
                return False
        return True

    cdef inline bint can_precede(self, int k, int after) noexcept nogil:
        cdef int j
        for j in range(self.first_earlier[k], self.first_earlier[k + 1] if after >= 0 else 0):
            if self.may_reach(after, self.earlier[j].other):
                return False
        return True

    cdef inline int64_t* tabu(self, uint64_t first, uint64_t second) noexcept nogil:
        return &self.tabu_until[scramble(first << 32 | second) & (TABU_SLOTS - 1)]

    cdef inline void consider(self, Move move, int64_t estimate, bint is_tabu) noexcept nogil:
        self.tabu_count += 1
        if self.best_move.operation < 0 and not below(&self.seed, self.tabu_count):
            self.tabu_move = move
        if estimate > self.best_estimate or (is_tabu and estimate >= self.elite_makespan):
            return
        self.ties = self.ties + 1 if estimate == self.best_estimate else 1
        if self.ties == 1 or not below(&self.seed, self.ties):
            self.best_move, self.best_estimate = move, estimate

    cdef int consider_shift(self, int source, int target) except -1 nogil:
        """Move the operation at one position of the critical path past all up to another."""
        cdef Operation* operations = self.operations.data()
        cdef int k = self.path[source], far = self.path[target], j, before, after, size
        cdef bint goes_later = target < source, is_tabu = False
        cdef int64_t time, estimate = 0
        cdef Move move = Move(k, operations[k].choice, far, operations[far].after, 1)
        if not (self.can_follow(k, far) if goes_later else self.can_precede(k, far)):
            return 0
        self.segment.clear()
        if goes_later:
            before, after = operations[k].before, operations[far].after
            for j in range(source - 1, target - 1, -1):
                self.segment.push_back(self.path[j])
                is_tabu |= self.tabu(self.path[j], k)[0] > self.iterations
            self.segment.push_back(k)
        else:
            before, after = operations[far].before, operations[k].after
            move = Move(k, operations[k].choice, before, far, -1)
            self.segment.push_back(k)
            for j in range(target, source, -1):
                self.segment.push_back(self.path[j])
                is_tabu |= self.tabu(k, self.path[j])[0] > self.iterations
        size, time = self.segment.size(), operations[max(0, before)].head
        for j in range(size):
            k = self.segment[j]
            time = self.heads[j] = max(operations[k].job_head, self.head_after(before, time, &operations[k].option))
            before = k
        time = operations[max(0, after)].tail
        for j in range(size - 1, -1, -1):
            k = self.segment[j]
            time = max(operations[k].job_tail, self.tail_before(after, time, &operations[k].option))
            estimate, after = max(estimate, self.heads[j] + time), k
        self.effort += 20 + 8 * size
        self.consider(move, estimate, is_tabu)
        return 0

    cdef void consider_options(self, int k) noexcept nogil:
        cdef Operation* operations = self.operations.data()
        cdef Option* option
        cdef int choice, before, after
        cdef int64_t head, tail, job_tail
        cdef bint is_tabu
        for choice in range(self.first_option[k], self.first_option[k + 1]):
            option = &self.options[choice]
            if choice == operations[k].choice:
                continue
            is_tabu = self.tabu(k, self.operations.size() + choice)[0] > self.iterations
            job_tail = self.job_tail(k, option)
            if option.machine < 0 or option.machine == operations[k].option.machine:
                before = -1 if option.machine < 0 else operations[k].before
                after = -1 if option.machine < 0 else operations[k].after
                tail = operations[k].tail + option.duration - operations[k].option.duration
                self.consider(Move(k, choice, before, after, 0), operations[k].head + tail, is_tabu)
                continue
            before, after = -1, self.first_on[option.machine]
            while self.can_follow(k, before):
                self.effort += 12
                if self.can_precede(k, after):
                    head = max(operations[k].job_head, self.head_after(before, operations[max(0, before)].head, option))
                    tail = max(job_tail, self.tail_before(after, operations[max(0, after)].tail, option))
                    self.consider(Move(k, choice, before, after, 0), head + tail, is_tabu)
                if after < 0:
                    break
                before, after = after, operations[after].after

    cdef int step(self, bint at_random) except -1 nogil:
        cdef int last = 0, first, j, size
        self.iterations += 1
        self.find_critical_path()
        self.best_move.operation = self.tabu_move.operation = -1
        self.best_estimate, self.tabu_count, size = -1 if at_random else ENDLESS, 0, self.path.size()
        while last < size:  # the block from `first` to `last`, which stand in the path in reverse
            first = last
            while first + 1 < size and self.operations[self.path[first]].before == self.path[first + 1]:
                first += 1
            for j in range(last, first):
                self.consider_shift(j + 1, last)
                if j < first - 1 or first > last + 1:
                    self.consider_shift(j, first)
                if last < j < first - 1:
                    self.consider_shift(first, j)
                if last + 1 < j:
                    self.consider_shift(last, j)
            last = first + 1
        if self.options.size() > self.operations.size():
            self.first_on.assign(self.states.size(), -1)
            for j in range(<int>self.operations.size()):
                if self.operations[j].before < 0 and self.operations[j].option.machine >= 0:
                    self.first_on[self.operations[j].option.machine] = j
            for j in self.path:
                self.consider_options(j)
        cdef Move move = self.best_move if self.best_move.operation >= 0 else self.tabu_move
        if move.operation < 0:
            self.effort += 1000
            self.improved_at -= MOVES_BEFORE_RESTART // 10
            return 0
        cdef Operation* operation = &self.operations[move.operation]
        cdef Move undo = Move(move.operation, operation.choice, operation.before, operation.after, 0)
        self.forbid_return(move)
        self.apply(move)
        if not self.evaluate():
            self.apply(undo)
            self.evaluate()
        return 0

    cdef void forbid_return(self, Move move) noexcept nogil:
        cdef int64_t until = self.iterations + TENURE + below(&self.seed, TENURE)
        cdef int k = move.operation, other = k
        if not move.direction:
            self.tabu(k, self.operations.size() + self.operations[k].choice)[0] = until + self.path.size() // 2
        while move.direction > 0 and other != move.before:
            other = self.operations[other].after
            self.tabu(k, other)[0] = until
        while move.direction < 0 and other != move.after:
            other = self.operations[other].before
            self.tabu(other, k)[0] = until

    cdef void apply(self, Move move) noexcept nogil:
        cdef Operation* operation = &self.operations[move.operation]
        if operation.before >= 0:
            self.operations[operation.before].after = operation.after
        if operation.after >= 0:
            self.operations[operation.after].before = operation.before
        operation.choice, operation.option = move.choice, self.options[move.choice]
        operation.before, operation.after = move.before, move.after
        if move.before >= 0:
            self.operations[move.before].after = move.operation
        if move.after >= 0:
            self.operations[move.after].before = move.operation
