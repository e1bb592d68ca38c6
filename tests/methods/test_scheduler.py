import threading
from collections import Counter

import pytest

import petrisched
from petrisched.methods import scheduler
from petrisched.methods.method import Method, Problem
from petrisched.methods.registry import Entry
from petrisched.model.limits import Release
from petrisched.runtime.control import Control

PLAIN = "place a = 1, b\ntransition t takes 2: a -> b\ngoal b = 1"
TOTAL = 20_000_000_000


def play(*kinds, model=PLAIN, threads=1, after=0):
    """Run made-up methods for `TOTAL` work. Give each one's work, the outcome and the control."""

    class Known(Entry):
        def load(self):
            return self.path

    problem = Problem(petrisched.loads(model), Control(), threads=threads)
    problem.done = Counter()
    entries = [Known(kind.__name__, kind, ("auto",), after * k) for k, kind in enumerate(kinds)]
    return problem.done, scheduler.run(problem, entries), problem.control


class Idler(Method):
    def __init__(self, problem, index):
        super().__init__(problem, index)
        self.key = type(self).__name__, index

    def take_turn(self, work):
        self.problem.done[self.key] += work
        if sum(list(self.problem.done.values())) > TOTAL:
            self.problem.control.stop("time")
        return work


class Fruitless(Idler):
    complete = False


class Fruitful(Fruitless):
    label = "fruitful"

    def take_turn(self, work):
        self.incumbent.improve([0], [0], self.incumbent.cutoff - 1)
        return super().take_turn(work)


def test_time_follows_the_prior_shares_of_the_copies():
    class Two(Idler):
        @classmethod
        def shares(cls, problem):
            return [90, 9]

    done, *_ = play(Idler, Two)
    assert done["Two", 0] / TOTAL == pytest.approx(0.9, abs=0.02)
    assert done["Two", 1] / TOTAL == pytest.approx(0.09, abs=0.02)


def test_a_method_that_pays_gets_more_time_and_is_named():
    done, outcome, _ = play(Idler, Fruitless, Fruitful)
    assert done["Fruitful", 0] > done["Idler", 0] > 3 * done["Fruitless", 0] > 0
    assert outcome.method == "fruitful"


def test_a_method_that_joins_late_is_never_set_up_if_the_answer_comes_first():
    class Prover(Method):
        def take_turn(self, work):
            self.incumbent.exhaust("it is so")
            return work

    done, outcome, _ = play(Prover, Idler, after=10**6)
    assert (outcome.infeasible, outcome.reason, done) == (True, "it is so", {})


def test_a_schedule_from_setting_up_is_shown_before_the_first_turn():
    class Early(Idler):
        def __init__(self, problem, index):
            super().__init__(problem, index)
            self.incumbent.improve([0], [0], 2)

        def take_turn(self, work):
            self.problem.done["shown"] = self.problem.control.makespan
            self.problem.control.stop("time")
            return work

    assert play(Early)[0] == {"shown": 2}


def test_a_method_runs_only_on_what_it_honours():
    class Dated(Idler):
        honours = (Release,)

    dated = PLAIN.replace("takes 2", "from 3")
    assert list(play(Idler, Dated, model=dated)[0]) == [("Dated", 0)]
    with pytest.raises(petrisched.InputError, match="cannot honour 'minimize'"):
        play(Dated, model=f"{dated}\nminimize count(t)")


@pytest.mark.parametrize("threads", [1, 3])
def test_the_others_go_on_when_one_runs_out_of_memory_for_as_long_as_one_can_prove(threads):
    class Greedy(Idler):
        def take_turn(self, work):
            if self.problem.done[self.key] > 10**8:
                raise MemoryError
            return super().take_turn(work)

    assert play(Greedy, Idler, threads=threads)[2].stopped_by == "time"
    assert play(Greedy, threads=threads)[2].stopped_by == "memory"


def test_a_failure_on_another_thread_reaches_the_caller():
    class Faulty(Idler):
        def take_turn(self, work):
            if threading.current_thread() is not threading.main_thread():
                raise ZeroDivisionError
            return work

    with pytest.raises(ZeroDivisionError):
        play(Faulty, threads=2)


def test_idle_time_and_the_objective_reach_the_result():
    result = petrisched.search(
        petrisched.loads(PLAIN.replace("takes 2", "takes 2 from 3") + "\nminimize 4 * late(t, 1)")
    )
    assert result.schedule == (petrisched.Firing("t", 3, 5),)
    assert (result.status, result.makespan, result.objective, result.lower_bound) == ("optimal", 5, 16, 16)


@pytest.mark.parametrize("threads", [1, 2])
def test_progress_has_four_fields_and_shows_the_best_schedule(data, threads):
    net, seen = petrisched.load(data / "flexible" / "Mk10.fjs"), []

    def watch(progress):
        seen.append(progress)
        if progress.schedule and progress.expanded > 300:
            raise KeyboardInterrupt

    petrisched.search(net, algorithm="beam", progress=watch, threads=threads)
    makespan, _, _, _ = seen[-1]
    assert petrisched.verify(net, seen[-1].schedule) == makespan == seen[-1].objective
