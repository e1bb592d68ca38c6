"""Each kind of problem as the plain net that a user would write, with no hint to the search."""

from __future__ import annotations

import random
from collections import defaultdict
from dataclasses import dataclass, field
from itertools import pairwise

from peers.problems import (
    CHANGEOVER,
    COLOURS,
    EMPTY_STEP,
    LOADED_STEP,
    LOT_SIZE,
    LagProject,
    Project,
    Shop,
    as_project,
)

Arcs = dict[str, int]


@dataclass
class Draft:
    """The lines of a .tpn file. Names stand in braces until the text is made, so that they can be changed."""

    names: list[str] = field(default_factory=list)
    places: list[str] = field(default_factory=list)
    transitions: list[str] = field(default_factory=list)
    demands: list[str] = field(default_factory=list)
    """The goal, the closed periods and the objective."""

    def resources(self, capacities: Arcs) -> None:
        self.names += capacities
        self.places += [f"resource {{{name}}} = {capacity}" for name, capacity in capacities.items()]

    def place(self, name: str, tokens: int = 0, *, delay: int | str = 0, goal: int = 0) -> Arcs:
        """Declare a place, and return an arc of weight 1 to it."""
        self.names.append(name)
        marked, delayed = f" = {tokens}" if tokens else "", f" delay {delay}" if delay else ""
        self.places.append(f"place {{{name}}}{marked}{delayed}")
        if goal:
            self.demands.append(f"goal {{{name}}} = {goal}")
        return {name: 1}

    def transition(
        self, name: str, takes: int, inputs: Arcs, outputs: Arcs, uses: Arcs | None = None
    ) -> None:
        self.names.append(name)
        held = _listed(uses or {}) if takes else ""
        clauses = f"takes {takes} uses {held}" if held else f"takes {takes}"
        self.transitions.append(f"transition {{{name}}} {clauses}: {_listed(inputs)} -> {_listed(outputs)}")

    def text(self, seed: int | None = None) -> str:
        """With a seed, the names say nothing and each kind of declaration comes in a random order."""
        names, blocks = self.names, [self.places, self.transitions, self.demands]
        if seed is not None:
            shuffled = random.Random(seed).sample
            names = [f"x{number}" for number in shuffled(range(len(names)), len(names))]
            blocks = [shuffled(block, len(block)) for block in blocks]
        template = "".join(f"{line}\n" for block in blocks for line in block)
        return template.format_map(dict(zip(self.names, names, strict=True)))


def _listed(arcs: Arcs) -> str:
    return ", ".join(f"{weight} * " * (weight > 1) + f"{{{name}}}" for name, weight in arcs.items() if weight)


def project_net(project: Project, wait: int | str = 0) -> Draft:
    """A transition for each mode, and a place for each precedence, whose delay is `wait`."""
    net = Draft()
    net.resources(project.capacities)
    for stock, level in project.stocks.items():
        net.place(stock, level)
    waits_for: defaultdict[int, Arcs] = defaultdict(dict)
    frees: defaultdict[int, Arcs] = defaultdict(dict)
    for first, second in project.precedences:
        link = net.place(f"link{first}_{second}", delay=wait)
        frees[first] |= link
        waits_for[second] |= link
    for a, modes in enumerate(project.activities):
        inputs = waits_for[a] or net.place(f"ready{a}", 1)
        outputs = frees[a] or net.place(f"done{a}", goal=1)
        for m, mode in enumerate(modes):
            sides = inputs | mode.consumes, outputs | mode.produces
            net.transition(f"do{a}_{m}", mode.duration, *sides, mode.demands)
    net.demands += [f"closed {{{name}}} from {start} until {end}" for name, start, end in project.breaks]
    net.demands += [f"minimize {weight} * late({{do{a}_0}}, {due})" for a, due, weight in project.due_dates]
    return net


def no_wait_net(shop: Shop) -> Draft:
    return project_net(as_project(shop), wait="0..0")


def blocking_net(shop: Shop) -> Draft:
    """The time sits on the places. A move takes the next machine and only then frees the last."""
    net = _with_machines(shop)
    for j, route in enumerate(shop.routes):
        here, held = net.place(f"raw{j}", 1), {}
        for step, (machine, duration) in enumerate(route):
            there, wanted = net.place(f"on{j}_{step}", delay=duration), {f"m{machine}": 1}
            net.transition(f"load{j}_{step}", 0, here | wanted, there | held)
            here, held = there, wanted
        net.transition(f"unload{j}", 0, here, net.place(f"done{j}", goal=1) | held)
    return net


def lots_net(shop: Shop) -> Draft:
    """The parts of a lot are tokens in one place."""
    net = _with_machines(shop)
    _add_routes(net, shop, LOT_SIZE, "m{machine}")
    return net


def setups_net(shop: Shop) -> Draft:
    """A machine is one token, in the place of its colour."""
    net = Draft()
    for machine in shop.machines:
        set_for = [net.place(f"m{machine}_colour{c}", int(c == 0)) for c in range(COLOURS)]
        for (old, new), duration in CHANGEOVER.items():
            net.transition(f"change{machine}_{old}_{new}", duration, set_for[old], set_for[new])
    _add_routes(net, shop, 1, "m{machine}_colour{colour}")
    return net


def transport_net(shop: Shop) -> Draft:
    """The robot is one token, in the place of the machine that it stands at."""
    net = _with_machines(shop)
    robot_at = [net.place(f"robot{machine}", int(machine == 0)) for machine in shop.machines]
    for left, right in pairwise(shop.machines):
        net.transition(f"right{left}", EMPTY_STEP, robot_at[left], robot_at[right])
        net.transition(f"left{right}", EMPTY_STEP, robot_at[right], robot_at[left])
    for j, route in enumerate(shop.routes):
        leaving: Arcs = {}
        for step, (machine, duration) in enumerate(route):
            arriving = net.place(f"in{j}_{step}", int(step == 0))
            if leaving:
                origin = route[step - 1].machine
                sides = leaving | robot_at[origin], arriving | robot_at[machine]
                net.transition(f"carry{j}_{step}", LOADED_STEP * abs(machine - origin), *sides)
            leaving = net.place(f"out{j}_{step}", goal=int(step == len(route) - 1))
            net.transition(f"do{j}_{step}", duration, arriving, leaving, {f"m{machine}": 1})
    return net


def lags_net(project: LagProject) -> Draft:
    """Each start is a transition of its own, which the work follows at once.

    A positive lag is a delay between two starts. Any other may let `second` start before `first`. So a
    further transition takes a token from each, and that of `second` must not stay longer than the lag allows.
    """
    net = Draft()
    net.resources(project.capacities)
    waits_for: defaultdict[int, Arcs] = defaultdict(dict)
    signals: defaultdict[int, Arcs] = defaultdict(dict)
    for number, (first, second, time) in enumerate(project.lags):
        forward = time > 0 or first == 0
        begun = net.place(f"lag{number}", delay=time if forward else 0)
        signals[first] |= begun
        if forward:
            waits_for[second] |= begun
        else:
            expiring = net.place(f"early{number}", delay=f"0..{-time}")
            signals[second] |= expiring
            net.transition(f"meet{number}", 0, begun | expiring, net.place(f"met{number}", goal=1))
    for a, mode in enumerate(project.activities):
        ready, started = net.place(f"ready{a}", 1), net.place(f"started{a}", delay="0..0")
        net.transition(f"start{a}", 0, ready | waits_for[a], started | signals[a])
        net.transition(f"do{a}", mode.duration, started, net.place(f"done{a}", goal=1), mode.demands)
    return net


def _with_machines(shop: Shop) -> Draft:
    net = Draft()
    net.resources({f"m{machine}": 1 for machine in shop.machines})
    return net


def _add_routes(net: Draft, shop: Shop, parts: int, used: str) -> None:
    for j, route in enumerate(shop.routes):
        here = net.place(f"raw{j}", parts)
        for step, (machine, duration) in enumerate(route):
            there = net.place(f"after{j}_{step}", goal=parts if step == len(route) - 1 else 0)
            uses = {used.format(machine=machine, colour=j % COLOURS): 1}
            net.transition(f"do{j}_{step}", duration, here, there, uses)
            here = there
