"""What each part and each machine does over time: the bars of a Gantt chart by part or by machine."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple, TypeAlias

from petrisched.model.net import Net
from petrisched.model.result import Firing
from petrisched.render.machines import Machine, roles_of
from petrisched.render.token_flow import Stay, flow_of

Kind: TypeAlias = Literal["firing", "delay", "waiting", "blocking", "changeover", "held"]


class Activity(NamedTuple):
    """A firing, a place's delay, or a wait, which is `blocking` if the part keeps a machine meanwhile.

    A `changeover` is a firing or a delay of a machine alone. Units are merely `held` where no part links
    the firing that takes them to the one that gives them back.
    """

    kind: Kind
    start: int
    end: int
    name: str
    """The transition, or the place."""
    part: int | None = None
    firing: int | None = None
    """The firing itself, or the one that ends the stay, by its position in the schedule."""
    machine: str | None = None
    cause: tuple[str, ...] = ()
    """Why the part waits, in full and then in fewer words."""
    awaited: str = ""
    """The limit, machine or place that is most to blame."""


class Hold(NamedTuple):
    """Units of a resource, from the firing that takes them to the end of the one that gives them back."""

    start: int
    end: int
    units: int
    first: int
    last: int


class Activities:
    """A schedule, read as parts that pass through machines."""

    def __init__(self, net: Net, schedule: Sequence[Firing]) -> None:
        self.net, self.schedule = net, schedule
        self.machines, part_places = roles_of(net, schedule)
        self.flow = flow_of(net, schedule, part_places)
        self._machine_at = {place: machine for machine in self.machines for place in machine.places}
        self._ended_by: dict[int, list[Stay]] = defaultdict(list)
        for stay in self.flow.stays:
            if stay.taken_by is not None:
                self._ended_by[stay.taken_by].append(stay)
        self.holds = self._holds()
        """For each resource or pool, who holds it when, by rising start."""
        self._keeps: dict[Stay, str] = {}
        every = ((hold, name) for name, holds in self.holds.items() for hold in holds)
        for hold, name in sorted(every, key=lambda item: item[0].first):
            self._keeps |= dict.fromkeys(self._stays_within(hold), name)

    def of_parts(self) -> list[list[Activity]]:
        """For each part, what happens to it, by rising start."""
        rows: list[list[Activity]] = [[] for _ in self.flow.names]
        for number, parts in enumerate(self.flow.parts):
            for part in parts:
                rows[part].append(self._firing(number, part))
        for stay in self.flow.stays:
            rows[stay.part] += self._of_stay(stay)
        return [sorted(dict.fromkeys(row), key=lambda activity: activity[1:3]) for row in rows]

    def of_hold(self, hold: Hold) -> list[Activity]:
        """What the units are held for, step by step."""
        stays = self._stays_within(hold)
        if hold.first != hold.last and not stays:
            return [self._firing(hold.first)._replace(kind="held", end=hold.end)]
        steps = [self._firing(hold.first, stays[0].part if stays else None)]
        for stay in stays:
            steps += self._of_stay(stay)
            if stay.taken_by is not None:
                steps.append(self._firing(stay.taken_by, stay.part))
        return lasting(steps)

    def of_states(self, machine: Machine) -> list[Activity]:
        """What a one-token machine does. A firing that works on no part is a changeover, or travel."""
        carried = {stay.made_by: stay for stay in self.flow.stays if stay.place in machine.places}
        steps = []
        for number, (name, _, end) in enumerate(self.schedule):
            state = next((p for p, _ in self.net.transition(name).outputs if p in machine.places), None)
            if state is not None:
                step = self._firing(number)
                steps.append(step if step.part is not None else step._replace(kind="changeover"))
                if number in carried:
                    steps += self._of_stay(carried[number])
                else:
                    steps.append(Activity("changeover", end, end + self.net.place(state).delay, state))
        return lasting(steps)

    def of_contents(self, machine: Machine) -> list[list[Activity]]:
        """The stays of the parts in a place that serves as a machine, by rising start."""
        stays = (list(self._of_stay(stay)) for stay in self.flow.stays if stay.place == machine.name)
        return sorted(filter(None, stays), key=lambda steps: steps[0].start)

    def _firing(self, number: int, part: int | None = None) -> Activity:
        name, start, end = self.schedule[number]
        _, _, inputs, outputs = self.net.transition(name)
        taken, given = (
            [m.name for place, _ in arcs if (m := self._machine_at.get(place)) and not m.holds_parts]
            for arcs in (inputs, outputs)
        )
        machine = next(iter([name for name in taken if name in given] + taken + given), None)
        if part is None:
            part = next(iter(self.flow.parts[number]), None)
        return Activity("firing", start, end, name, part, number, machine)

    def _of_stay(self, stay: Stay) -> Iterator[Activity]:
        own = self._machine_at.get(stay.place)
        machine = own.name if own else self._keeps.get(stay)
        delay = Activity("delay", stay.since, stay.ready, stay.place, stay.part, stay.taken_by, machine)
        if stay.ready > stay.since:
            yield delay
        if stay.taken_by is not None and (left := self.schedule[stay.taken_by].start) > stay.ready:
            kind: Kind = "blocking" if machine else "waiting"
            blamed = (self._machine_at[p].name if p in self._machine_at else p for p in stay.awaited)
            awaited = stay.barred or next(blamed, "")
            yield delay._replace(
                kind=kind, start=stay.ready, end=left, cause=self._cause(stay), awaited=awaited
            )

    def _cause(self, stay: Stay) -> tuple[str, ...]:
        if stay.barred:
            return (stay.barred,)
        # A machine that is called by its states, such as red/blue, is awaited in one of them.
        names = [m.name if (m := self._machine_at.get(p)) and "/" not in m.name else p for p in stay.awaited]
        names = [f"more {name}" if name == stay.place else name for name in names]
        return (
            (f"waits for {', '.join(names[:3])}", f"waits for {names[0]}", f"for {names[0]}") if names else ()
        )

    def _holds(self) -> dict[str, list[Hold]]:
        """A firing gives back first what its own part took, and then what has been held longest."""
        holds: dict[str, list[Hold]] = {
            m.name: [] for m in self.machines if not (m.has_states or m.holds_parts)
        }
        kept: dict[str, list[Hold]] = defaultdict(list)
        for number, (name, start, end) in enumerate(self.schedule):
            taken, given = (dict(arcs) for arcs in self.net.transition(name)[2:])
            for place in (taken.keys() | given.keys()) & holds.keys():
                gain = taken.get(place, 0) - given.get(place, 0)
                if used := min(taken.get(place, 0), given.get(place, 0)):
                    holds[place].append(Hold(start, end, used, number, number))
                if gain > 0:
                    kept[place].append(Hold(start, start, gain, number, number))
                elif gain < 0:
                    holds[place] += self._give_back(kept[place], -gain, number)
        # A schedule that is cut short ends with units still out.
        last = max((firing.end for firing in self.schedule), default=0)
        for place, own in kept.items():
            holds[place] += [hold._replace(end=last, last=len(self.schedule)) for hold in own]
        return {
            place: sorted((hold for hold in own if hold.end > hold.start), key=lambda h: (h.start, -h.end))
            for place, own in holds.items()
        }

    def _give_back(self, kept: list[Hold], units: int, number: int) -> Iterator[Hold]:
        parts = set(self.flow.parts[number])
        feeders = {stay.made_by for stay in self._ended_by[number]}
        kept.sort(key=lambda h: (h.first not in feeders, parts.isdisjoint(self.flow.parts[h.first]), h.first))
        while units and kept:
            hold = kept.pop(0)
            share = min(units, hold.units)
            units -= share
            yield hold._replace(end=self.schedule[number].end, units=share, last=number)
            if share < hold.units:
                kept.insert(0, hold._replace(units=hold.units - share))

    def _stays_within(self, hold: Hold) -> list[Stay]:
        """The stays that lead a part from the first firing of the hold to its last, if any do."""
        stays, number = [], hold.last
        parts = self.flow.parts[hold.first]
        while number > hold.first:
            own = (
                (stay.made_by, stay)
                for stay in self._ended_by[number]
                if stay.part in parts and stay.made_by is not None and stay.made_by >= hold.first
            )
            if (latest := max(own, key=lambda item: item[1].ready, default=None)) is None:
                return []
            number = latest[0]
            stays.append(latest[1])
        return stays[::-1]


def lasting(steps: list[Activity]) -> list[Activity]:
    """The steps that take time. Waits for one reason that only instant moves part become one."""
    kept: list[Activity] = []
    for step in steps:
        if kept and _goes_on(kept[-1], step):
            kept[-1] = step._replace(start=kept[-1].start)
        elif step.end > step.start:
            kept.append(step)
    return kept


def _goes_on(wait: Activity, step: Activity) -> bool:
    alike = (wait.awaited, wait.part, wait.machine) == (step.awaited, step.part, step.machine)
    return alike and bool(step.awaited) and wait.end == step.start


def stacked(holds: list[Hold], capacity: int) -> list[tuple[Hold, int]]:
    """Each hold with the lowest unit that it gets. One that fits no gap whole is split over several."""
    pieces: list[tuple[Hold, int]] = []
    running: list[tuple[Hold, int]] = []
    top = capacity
    for hold in holds:
        running = sorted(((h, low) for h, low in running if h.end > hold.start), key=lambda piece: piece[1])
        top = max(top, sum(h.units for h, _ in running) + hold.units)
        edges = [0, *(edge for h, low in running for edge in (low, low + h.units)), top]
        gaps = [(low, high - low) for low, high in zip(edges[::2], edges[1::2], strict=True) if high > low]
        gaps.sort(key=lambda gap: -min(gap[1], hold.units))
        left = hold.units
        for low, room in gaps:
            if left:
                pieces.append((hold._replace(units=min(left, room)), low))
                running.append(pieces[-1])
                left -= min(left, room)
    return pieces
