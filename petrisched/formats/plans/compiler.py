"""The net of a plan."""

from __future__ import annotations

from collections import Counter
from fractions import Fraction
from math import lcm

from petrisched.dsl.source import quoted
from petrisched.formats.options import ReadOptions
from petrisched.formats.plans.amounts import Number
from petrisched.formats.plans.plan import Link, Plan, Task, ancestors, counted
from petrisched.formats.plans.sheet import loosely
from petrisched.formats.project import Job, Mode, Names, Supply, compile_project
from petrisched.formats.text import Source
from petrisched.model.errors import did_you_mean
from petrisched.model.net import MAX_NUMBER, Net, normal_name
from petrisched.model.table import TaskTable

_FINEST_SHARE = 10_000


def compile_plan(source: Source, plan: Plan, options: ReadOptions) -> Net:
    """Times are scaled by the least factor that makes them all whole, and so is each resource."""
    compiler = _Compiler(source, plan, options)
    net = compile_project(source, compiler.supplies, compiler.jobs)
    summaries = len(plan.tasks) - len(compiler.labels)
    facts = [counted(len(compiler.labels), "task"), counted(len(plan.links), "link")]
    facts += [counted(summaries, "summary row")] * bool(summaries)
    facts += [counted(len(compiler.supplies), "resource")] * bool(compiler.supplies)
    reading = f"{plan.reading}; {', '.join(facts)}" + (f"; times in {plan.unit}" if plan.unit else "")
    tick = Fraction(1, compiler.scale)
    table = TaskTable(tuple(compiler.labels), plan.unit, tick, reading, options.columns, options.capacities)
    if tick != 1:
        source.warn(
            f"times have fractions, so the net and its JSON result count steps of {table.with_unit(1)}"
        )
    object.__setattr__(net, "table", table)  # `replace` would check the whole net again
    return net


class _Compiler:
    """Makes a job of each task. A summary that has links becomes milestones at its start and its end."""

    def __init__(self, source: Source, plan: Plan, options: ReadOptions) -> None:
        self._source, self._tasks = source, plan.tasks
        self._above = [ancestors(source, plan.tasks, t) for t in range(len(plan.tasks))]
        self._within: dict[int, list[int]] = {s: [] for above in self._above for s in above}
        leaves = [t for t in range(len(plan.tasks)) if t not in self._within]
        for leaf in leaves:
            for summary in self._above[leaf]:
                self._within[summary].append(leaf)
        times = [link.lag for link in plan.links] + [plan.tasks[t].duration for t in leaves]
        times += [time for task in plan.tasks for time in (task.release, task.deadline) if time]
        self.scale = _common_denominator(source, times)
        self._names = _distinct_names(plan.tasks)
        self._helper_names = Names(self._names, "_" if all(map(str.isidentifier, self._names)) else " ")
        self.supplies, self._shares = self._supplies(plan, leaves, options)
        self.labels = [(self._names[t], self._names[t]) for t in leaves]
        self.jobs: list[Job] = []
        self._successors: list[dict[int, int]] = []
        self._job_of = {t: self._add_task(t) for t in leaves}
        self._milestones: dict[tuple[int, str], int] = {}
        self._chains: dict[int, list[Link]] = {summary: [] for summary in self._within}
        for link in plan.links if self._within else ():
            if link.first < link.then and link.lag >= 0:  # links that point down the rows form no cycle
                for summary in {*self._above[link.first]} & {*self._above[link.then]}:
                    self._chains[summary].append(link)
        for link in plan.links:
            self._add_link(link)
        self._join_milestones()

    def _ticks(self, time: Number, task: int) -> int:
        if abs(ticks := int(time * self.scale)) > MAX_NUMBER:
            steps = f", in steps of 1/{self.scale}," if self.scale > 1 else ""
            message = f"a time of {quoted(self._names[task])}{steps} is above the limit of {MAX_NUMBER:,}"
            raise self._source.error(message, self._tasks[task].line, 1)
        return ticks

    def _supplies(
        self, plan: Plan, leaves: list[int], options: ReadOptions
    ) -> tuple[list[Supply], dict[str, tuple[int, int]]]:
        """The resources, and by name the position of each and its tokens for an amount of 1."""
        capacities, by_spelling = dict(plan.capacities), {loosely(name): name for name in plan.capacities}
        for name, amount in options.capacities.items():
            known = name if name in capacities else by_spelling.get(loosely(name))
            if known is None:
                advice = did_you_mean(name, capacities) or ("" if capacities else "; it has none")
                raise self._source.error(f"--capacity names {quoted(name)}, no resource of this file{advice}")
            capacities[known] = amount
        demands: dict[str, list[Number]] = {name: [] for name in capacities}
        for task in (plan.tasks[t] for t in leaves if plan.tasks[t].duration):
            for name, demand in task.demands.items():
                demands[name].append(demand)
        if busy := next((plan.tasks[s] for s in self._within if any(plan.tasks[s].demands.values())), None):
            message = f"a summary such as {quoted(busy.name)} does no work, so its resources are left out"
            self._source.warn(message, busy.line)
        supplies, shares = list[Supply](), {}
        for name, capacity in capacities.items():
            most = max(demands[name], default=0)
            if most > (1 if capacity is None else capacity):
                had = (
                    "that is taken as its capacity"
                    if capacity is None
                    else f"there is only {float(capacity):g}"
                )
                self._source.warn(
                    f"a task needs {float(most):g} of {quoted(name)}, and {had}; see --capacity"
                )
            capacity = max(1, most) if capacity is None else capacity
            scale = self._tokens_per_unit(name, [capacity, *demands[name]])
            shares[name] = len(supplies), scale
            supplies.append(Supply(name, int(capacity * scale)))
        return supplies, shares

    def _tokens_per_unit(self, resource: str, amounts: list[Number]) -> int:
        """Programs store a load that they have worked out with all its digits."""
        scale = 1
        for denominator in {amount.denominator for amount in amounts}:
            if (scale := lcm(scale, denominator)) > _FINEST_SHARE:
                self._source.warn(f"the loads of {quoted(resource)} are rounded down to 0.01%")
                return _FINEST_SHARE
        return scale

    def _add_job(self, job: Job) -> int:
        self._successors.append({})
        self.jobs.append(job._replace(successors=self._successors[-1]))
        return len(self.jobs) - 1

    def _add_task(self, t: int) -> int:
        task, name = self._tasks[t], self._names[t]
        demands = [
            (self._shares[r][0], int(amount * self._shares[r][1])) for r, amount in task.demands.items()
        ]
        bound = [task, *(self._tasks[summary] for summary in self._above[t])]
        release = self._ticks(max(other.release for other in bound), t)
        deadline = min(
            (self._ticks(other.deadline, t) for other in bound if other.deadline is not None), default=None
        )
        mode = Mode(name, self._ticks(task.duration, t), demands)
        return self._add_job(Job(name, [mode], {}, task.line, release, deadline))

    def _add_link(self, link: Link) -> None:
        first, then, kind, lag = link
        for summary, task in ((first, then), (then, first)):
            if summary in self._above[task]:
                message = f"{quoted(self._names[task])} is linked with a summary that it stands under"
                raise self._source.error(message, self._tasks[task].line, 1)
        a = self._event(first, "end" if kind[0] == "F" else "begun")
        b = self._event(then, "start" if kind[1] == "S" else "last")
        # A job's lag runs from its finish to its successor's start.
        overlaps = [job for job, counts in ((a, kind[0] == "S"), (b, kind[1] == "F")) if counts]
        self._join(a, b, self._ticks(lag, then) - sum(self.jobs[job].modes[0].duration for job in overlaps))

    def _join(self, a: int, b: int, lag: int = 0) -> None:
        self._successors[a][b] = max(lag, self._successors[a].get(b, lag))

    def _event(self, summary: int, event: str) -> int:
        """The job that stands for a task or a summary in a link.

        No task of a summary starts before its "start" or ends after its "end". One of them has started when
        it has "begun", and its "last" is the task that ends it.
        """
        if summary in self._job_of:
            return self._job_of[summary]
        if (summary, event) not in self._milestones:
            outer = self._outermost(summary, first=event == "begun") if event in ("begun", "last") else []
            if len(outer) == 1:
                job = outer[0]
            elif event == "last":
                raise self._source.error(
                    f"a link holds back the finish of the summary {quoted(self._names[summary])}, and any of "
                    f"{len(outer)} tasks may end it; link the one that is meant",
                    self._tasks[summary].line,
                    1,
                )
            else:
                name = self._helper_names.new(self._names[summary], event)
                job = self._add_job(
                    Job(name, [Mode(name, 0, [])], {}, self._tasks[summary].line, 0, None, outer)
                )
            self._milestones[summary, event] = job
        return self._milestones[summary, event]

    def _outermost(self, summary: int, *, first: bool) -> list[int]:
        """The jobs of a summary that may be the first of them to start, or else the last to end."""
        links = self._chains[summary]
        linked = (
            {x.then for x in links if x.kind[1] == "S"}
            if first
            else {x.first for x in links if x.kind[0] == "F"}
        )
        inner = {leaf for task in linked for leaf in self._within.get(task, [task])}
        within = self._within[summary]
        return [self._job_of[t] for t in [t for t in within if t not in inner] or within]

    def _join_milestones(self) -> None:
        for event in ("start", "end"):
            own = self._job_of | {s: job for (s, kind), job in self._milestones.items() if kind == event}
            for task, job in own.items():
                if (summary := next((s for s in self._above[task] if s in own), None)) is not None:
                    self._join(*((own[summary], job) if event == "start" else (job, own[summary])))


def _common_denominator(source: Source, numbers: list[Number]) -> int:
    scale = 1
    for denominator in {number.denominator for number in numbers}:
        if (scale := lcm(scale, denominator)) > MAX_NUMBER:
            raise source.error(
                f"the fractions are too fine: a unit would need more than {MAX_NUMBER:,} steps"
            )
    return scale


def _distinct_names(tasks: list[Task]) -> list[str]:
    """A name that repeats gets its task's ID."""
    names = [normal_name(task.name) for task in tasks]
    counts = Counter(names)
    new = Names(names, " ").new
    return [
        new(name, f"({t.id})") if counts[name] > 1 else name for name, t in zip(names, tasks, strict=True)
    ]
