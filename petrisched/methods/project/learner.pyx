"""A search that stores, with each failure, only the activities that caused it.

It narrows time windows by choices, precedence, must-run parts and what it has learned. A failure is traced
to a nogood, which refutes every state that shares those few claims. The nogoods hold for all schedules
within the deadline, so they stay true as the deadline falls, and the windows that need no choice go to
the other methods.
"""

cimport cython
from libc.stdint cimport int64_t
from libcpp.vector cimport vector

from petrisched.methods.project.time_windows cimport BACKWARD, FORWARD, TimeWindows, Worker, goes_on
from petrisched.methods.project.causes cimport Causes
from petrisched.methods.project.nogoods cimport Nogoods
from petrisched.methods.project.instance cimport Link, Instance
from petrisched.methods.project.serial cimport SerialScheme
from petrisched.methods.project.timetable cimport Timetable, note_moved
from petrisched.methods.project.trail cimport (
    CHOICE, NOGOOD, PRECEDENCE, Claim, Reason, Step, Trail, cell_of, narrow, opposite
)

cdef double SCORE_DECAY = 0.95
cdef double NOGOOD_DECAY = 0.999
cdef float LARGEST_REWARD = 1e25
cdef int RESTART_AFTER = 100  # failures
cdef int FEWEST_NOGOODS = 2500
cdef int MORE_NOGOODS = 60  # kept after each forgetting, so that the search cannot go round for ever


# The best way to split one activity's window, as last worked out.
cdef struct Favourite:
    int earliest
    int latest
    int cell  # or -1


@cython.final
cdef class Learner(Worker):
    cdef Instance instance
    cdef Trail trail
    cdef Timetable timetable
    cdef Nogoods nogoods
    cdef Causes causes
    cdef SerialScheme scheme
    cdef int deadline, restart_in, most_nogoods
    cdef size_t done, most_claims
    cdef bint opened
    cdef public int64_t aim  # a tighter deadline to try first, or -1
    cdef vector[int64_t] earliest, latest, guide

    # By cell of a start: how much its claims took part in recent failures, and the latest of them.
    cdef vector[float] score, top_score
    cdef vector[int] split_at
    cdef vector[Favourite] favourite
    cdef float reward

    def __init__(self, TimeWindows windows, Instance forward, Instance backward, int64_t memory):
        self.windows, self.instance = windows, forward
        self.trail = Trail(forward.size)
        self.timetable = Timetable(forward, self.trail)
        self.nogoods = Nogoods(self.trail)
        self.causes = Causes(self.trail, self.timetable, self.nogoods)
        self.scheme = SerialScheme(windows, forward, backward)
        self.earliest.resize(forward.size)
        self.latest.resize(forward.size)
        self.guide.resize(forward.size)
        self.top_score.resize(forward.size)
        self.favourite.assign(forward.size, Favourite(0, -1, -1))
        self.most_nogoods = FEWEST_NOGOODS
        self.most_claims = min(memory // 128, 1 << 24)
        self.reward, self.aim = 1, -1

    cdef int work(self) except -1 nogil:
        cdef bint possible = self.restart()
        while possible and goes_on(self):
            if not self.propagate():
                possible = self.learn()
            elif self.restart_in <= 0 or self.deadline > self.windows.deadline():
                possible = self.restart()
            elif self.aim >= 0 and self.trail.level_begins.empty() and (
                self.trail.bound[2 * self.instance.last] > self.aim
            ):
                break
            elif not self.choose():
                self.offer_schedule()
                possible = self.restart()
        if not (possible and self.restart()):
            self.windows.refute(self.deadline)
        return 0

    cdef int restart(self) except -1 nogil:
        """Take back all choices, and trade windows with the others. False if no schedule meets the deadline."""
        cdef int activity
        self.undo(0)
        self.deadline = self.windows.read_windows(FORWARD, self.earliest.data(), self.latest.data())
        if not (self.take_windows() and self.propagate()):
            return False
        self.trail.settle()
        self.done = 0
        for activity in range(self.instance.size):
            self.earliest[activity] = self.trail.bound[2 * activity]
            self.latest[activity] = (
                self.deadline + self.trail.bound[2 * activity + 1] - self.instance.duration[activity]
            )
        self.windows.raise_heads(self.earliest.data(), FORWARD)
        self.windows.raise_heads(self.latest.data(), BACKWARD)
        self.windows.read_best(self.guide.data())
        if (
            self.nogoods.count > 2 * self.most_nogoods
            or self.nogoods.store.size() > 2 * self.most_claims
            or self.nogoods.reward > LARGEST_REWARD
        ):
            self.nogoods.forget(self.most_nogoods, self.most_claims)
            self.most_nogoods += MORE_NOGOODS
        self.restart_in = RESTART_AFTER
        self.effort += 20 * self.instance.size
        return True

    cdef int take_windows(self) except -1 nogil:
        cdef int activity, side, k
        cdef int64_t value
        cdef Link link
        if not self.opened:
            # Closed under precedence, the windows keep every sum in the search within 32 bits.
            for k in range(self.instance.size):
                activity = self.instance.order[k]
                for link in self.instance.before[activity]:
                    self.earliest[activity] = max(self.earliest[activity], self.earliest[link.other] + link.gap)
                activity = self.instance.order[self.instance.size - 1 - k]
                for link in self.instance.after[activity]:
                    self.latest[activity] = min(self.latest[activity], self.latest[link.other] - link.gap)
        for activity in range(self.instance.size):
            if self.earliest[activity] > self.latest[activity]:
                return False
        if not self.opened:
            self.trail.open_windows(self.earliest.data(), self.latest.data())
            self.timetable.open(self.deadline)
            self.nogoods.open()
            self.score.resize(self.trail.cells)
            self.split_at.resize(self.trail.cells)
            self.opened = True
        for side in range(2 * self.instance.size):
            value = -self.latest[side >> 1] if side & 1 else self.earliest[side >> 1]
            if value > self.trail.bound[side] and not narrow(self.trail, side, value, Reason(CHOICE, 0, 0, 0)):
                return False
        return True

    cdef int propagate(self) except -1 nogil:
        """Narrow the windows until nothing follows any more. False on a failure."""
        cdef Step step
        while True:
            while self.done < self.trail.steps.size():
                step = self.trail.steps[self.done]
                self.done += 1
                note_moved(self.timetable, step.side)
                if step.value == self.trail.bound[step.side] and not self.push_neighbours(step.side, step.value):
                    return False
                if not self.nogoods.propagate(step.side, step.before, step.value):
                    return False
            if self.timetable.moved_count == 0:
                return True
            if not self.timetable.propagate():
                return False

    cdef inline int push_neighbours(self, int side, int value) except -1 nogil:
        cdef vector[Link]* links = &self.instance.before[side >> 1] if side & 1 else &self.instance.after[side >> 1]
        cdef Link link
        cdef int other
        self.effort += 30 + 2 * links.size()
        for link in links[0]:
            other = 2 * link.other + (side & 1)
            if value + link.gap > self.trail.bound[other]:
                if not narrow(self.trail, other, value + link.gap, Reason(PRECEDENCE, side, link.gap, 0)):
                    return False
        return True

    cdef int undo(self, size_t level) except -1 nogil:
        cdef Step* step
        cdef int k
        if level >= self.trail.level_begins.size():
            return 0
        self.done = self.trail.level_begins[level]
        for k in range(self.trail.steps.size() - 1, <int>self.done - 1, -1):
            step = &self.trail.steps[k]
            self.trail.bound[step.side], self.trail.latest_step[step.side] = step.before, step.previous
            note_moved(self.timetable, step.side)
        self.trail.steps.resize(self.done)
        self.trail.level_begins.resize(level)
        self.timetable.retract()
        self.effort += self.timetable.effort + self.nogoods.effort + self.causes.effort
        self.timetable.effort = self.nogoods.effort = self.causes.effort = 0
        return 0

    cdef int learn(self) except -1 nogil:
        """Store why the windows failed, go back to where that tells something, and deny its last claim."""
        cdef vector[Claim]* nogood = &self.causes.nogood
        cdef Reason reason = Reason(CHOICE, 0, 0, 0)
        if self.trail.level_begins.empty():
            return False
        self.expanded += 1
        self.restart_in -= 1
        self.causes.trace()
        if nogood.empty():
            return False
        self.reward_involved()
        self.undo(self.causes.level_of_second)
        if nogood.size() > 1:
            reason = Reason(NOGOOD, self.nogoods.add(nogood.data(), nogood.size(), self.causes.levels), 0, 0)
        cdef Claim denial = opposite(nogood[0][0])
        return narrow(self.trail, denial.side, denial.value, reason)

    cdef void reward_involved(self) noexcept nogil:
        cdef Claim claim
        cdef int cell, activity
        for claim in self.causes.involved:
            if claim.side & 1:
                claim = opposite(claim)
            cell, activity = cell_of(self.trail, claim.side, claim.value), claim.side >> 1
            self.score[cell] += self.reward
            self.split_at[cell] = claim.value
            self.top_score[activity] = max(self.top_score[activity], self.score[cell])
            self.favourite[activity].latest = -1
        self.reward /= SCORE_DECAY
        self.nogoods.reward /= NOGOOD_DECAY
        if self.reward > LARGEST_REWARD:
            scale_down(self.score, self.reward)
            scale_down(self.top_score, self.reward)
            self.reward = 1

    cdef int choose(self) except -1 nogil:
        """Split a window where recent failures were. False if every start is fixed."""
        cdef int* bound = self.trail.bound.data()
        cdef int last = 2 * self.instance.last, activity, cell, soonest = -1
        cdef float best = 0
        cdef Claim choice = Claim(-1, 0)
        if self.trail.level_begins.empty():
            self.trail.settle()
            self.done = 0
            if 0 <= self.aim < -bound[last + 1]:
                return self.decide(Claim(last + 1, -self.aim))
        for activity in range(self.instance.size):
            if self.top_score[activity] > best and bound[2 * activity] != -bound[2 * activity + 1]:
                cell = self.favourite_cell(activity)
                if cell >= 0 and self.score[cell] > best:
                    best, choice = self.score[cell], Claim(2 * activity, self.split_at[cell])
        self.effort += 4 * self.instance.size
        if choice.side >= 0:
            return self.decide(choice if self.guide[choice.side >> 1] >= choice.value else opposite(choice))
        for activity in range(self.instance.size):
            if bound[2 * activity] != -bound[2 * activity + 1] and (
                soonest < 0 or bound[2 * activity] < bound[2 * soonest]
                or (bound[2 * activity] == bound[2 * soonest] and bound[2 * activity + 1] > bound[2 * soonest + 1])
            ):
                soonest = activity
        return soonest >= 0 and self.decide(Claim(2 * soonest + 1, -bound[2 * soonest]))

    cdef inline int favourite_cell(self, int activity) noexcept nogil:
        cdef Favourite* favourite = &self.favourite[activity]
        cdef int earliest = self.trail.bound[2 * activity], latest = -self.trail.bound[2 * activity + 1], cell
        cdef int first = cell_of(self.trail, 2 * activity, earliest + 1)
        cdef int last = cell_of(self.trail, 2 * activity, latest)
        cdef float best = 0
        if favourite.earliest <= earliest and latest <= favourite.latest and (
            favourite.cell < 0 or earliest < self.split_at[favourite.cell] <= latest
        ):
            return favourite.cell
        favourite[0] = Favourite(earliest, latest, -1)
        for cell in range(first, last + 1):
            if self.score[cell] > best and earliest < self.split_at[cell] <= latest:
                best, favourite.cell = self.score[cell], cell
        self.effort += 10 + last - first
        return favourite.cell

    cdef inline int decide(self, Claim claim) except -1 nogil:
        self.trail.level_begins.push_back(self.trail.steps.size())
        return narrow(self.trail, claim.side, claim.value, Reason(CHOICE, 0, 0, 0))

    cdef int offer_schedule(self) except -1 nogil:
        cdef int activity
        for activity in range(self.instance.size):
            self.earliest[activity] = self.trail.bound[2 * activity]
        self.windows.offer(self.earliest.data(), FORWARD)
        self.scheme.tighten(self.earliest.data())
        return 0


cdef void scale_down(vector[float]& scores, float reward) noexcept nogil:
    """Scores that would become too small for fast arithmetic go to 0."""
    cdef size_t k
    for k in range(scores.size()):
        scores[k] = scores[k] / reward if scores[k] > 1e-10 else 0
