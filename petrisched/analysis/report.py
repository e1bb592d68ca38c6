"""`check`: a net's structure and untimed behaviour in one report."""

from __future__ import annotations

import json
from collections.abc import Callable, Sequence
from dataclasses import fields

from petrisched.analysis.behaviour import Behaviour
from petrisched.analysis.findings import Findings, Invariant
from petrisched.analysis.invariants import MAX_INVARIANTS, Flows, semiflows
from petrisched.analysis.signed_invariants import signed_flows
from petrisched.analysis.siphons import PlaceSets, Siphons
from petrisched.analysis.structure import Structure
from petrisched.analysis.summary import Summary
from petrisched.engine.untimed import stopping_cleanly
from petrisched.model.limits import Closed, Deadline, LongestStay, Release
from petrisched.model.net import Net
from petrisched.model.result import Progress
from petrisched.runtime.control import Control

FORMAT = 1
"""The version of the report's JSON."""


class Report(Findings):
    """What `check` found. Every verdict is proved, or else it is None.

    It prints as text and shows itself as a table in a notebook. Traces and lists hold the model's names.
    """

    def to_text(self, *, whole: bool = False) -> str:
        """The report in words. Long lists are cut short, unless `whole`."""
        return Summary(self, whole).text()

    def to_json(self) -> str:
        """One line of JSON, with a key for each attribute and the invariants as equations."""
        net = self.net
        facts = {field.name: getattr(self, field.name) for field in fields(self) if field.name != "net"}
        facts |= {key: list(map(str, value)) for key, value in facts.items() if key.endswith("_invariants")}
        facts["task_model"] = self.task_model
        size = {
            "places": len(net.places),
            "transitions": len(net.transitions),
            "arcs": sum(len(transition.inputs) + len(transition.outputs) for transition in net.transitions),
        }
        head = {"model": net.source or net.name, "format": FORMAT}
        return json.dumps(head | facts | size | {"seconds": round(self.seconds, 6)})

    def __str__(self) -> str:
        return self.to_text()

    __repr__ = __str__

    def _repr_html_(self) -> str:
        return Summary(self).html()


def check(
    net: Net,
    *,
    max_states: int | None = None,
    time_limit: float | None = None,
    memory_limit: int | str | None = None,
    liveness: bool = False,
    progress: Callable[[Progress], object] | None = None,
) -> Report:
    """Study a net's structure, and its behaviour when all that concerns time is left out.

    At a limit or on Ctrl-C the report holds what was decided by then. `time_limit` is in seconds, and
    `memory_limit` is such as "2G". Above a million states, liveness may stay undecided unless `liveness`
    is set. `progress` is called a few times a second; its `expanded` counts the markings looked at.
    """
    control = Control(time_limit, memory_limit, progress)
    structure = Structure(net)
    finder = Siphons(structure)
    of_places = of_transitions = signed_of_places = signed_of_transitions = Flows([], complete=False)
    siphons = traps = PlaceSets([], complete=False)
    with stopping_cleanly(control):
        of_places = semiflows(structure.incidence, control)
        of_transitions = semiflows(structure.effects, control)
        if not control.should_stop():
            signed_of_places = signed_flows(structure.incidence, of_places)
            signed_of_transitions = signed_flows(structure.effects, of_transitions)
            siphons, traps = finder.minimal_siphons(), finder.minimal_traps()
    classes, mistakes = structure.classes(), tuple(structure.mistakes(of_places))
    found = Behaviour(structure, structure.bounds(of_places), control)
    found.explore(max_states, liveness)
    stuck, emptied = found.deadlock_marking, None
    with stopping_cleanly(control):
        emptied = None if stuck is None else finder.empty_in(stuck)
    control.finish()

    places = [place.name for place in net.places]
    transitions = [transition.name for transition in net.transitions]
    tokens, zeros = [place.tokens for place in net.places], [0] * len(transitions)

    def named(positions: Sequence[int] | None) -> tuple[str, ...] | None:
        return None if positions is None else tuple([transitions[t] for t in positions])

    return Report(
        net=net,
        states=found.states,
        edges=found.edges,
        complete=found.complete,
        stopped_by=control.stopped_by or ("states" if found.capped else None),
        bounded=found.bounded,
        max_tokens=found.max_tokens,
        deadlock=found.deadlock,
        deadlock_trace=named(found.deadlock_trace),
        deadlock_marking=None if stuck is None else {places[p]: n for p, n in enumerate(stuck) if n},
        deadlock_siphon=None if emptied is None else tuple(places[p] for p in emptied),
        goal_reachable=found.goal_reachable,
        goal_trace=named(found.goal_trace),
        live=found.live,
        live_transitions=named(found.live_transitions),
        dead_transitions=named(found.dead_transitions),
        bounds=dict(zip(places, found.bounds, strict=True)),
        unbounded_places=tuple(places[p] for p in found.unbounded_places),
        pump_prefix=named(found.pump[0] if found.pump else None),
        pump=named(found.pump[1] if found.pump else None),
        caveat=_caveat(net),
        classes=classes,
        incidence={
            place: {transitions[t]: change for t, change in row}
            for place, row in zip(places, structure.incidence, strict=True)
        },
        place_invariants=_invariants(of_places, places, tokens),
        place_invariants_complete=_is_whole(of_places),
        transition_invariants=_invariants(of_transitions, transitions, zeros),
        transition_invariants_complete=_is_whole(of_transitions),
        signed_place_invariants=_invariants(signed_of_places, places, tokens),
        signed_place_invariants_complete=_is_whole(signed_of_places),
        signed_transition_invariants=_invariants(signed_of_transitions, transitions, zeros),
        signed_transition_invariants_complete=_is_whole(signed_of_transitions),
        siphons=tuple(tuple(places[p] for p in siphon) for siphon in siphons.sets),
        siphons_complete=siphons.complete,
        traps=tuple(tuple(places[p] for p in trap) for trap in traps.sets),
        traps_complete=traps.complete,
        mistakes=mistakes,
        seconds=control.seconds,
    )


def _caveat(net: Net) -> str | None:
    kinds = {
        LongestStay: "longest stays",
        Deadline: "deadlines",
        Release: "release times",
        Closed: "closed periods",
    }
    present = [words for kind, words in kinds.items() if net.limits_of(kind)]
    if not present:
        return None
    opening = f"Time limits are left out: {', '.join(present)}."
    if not net.limits_of(LongestStay) and not net.limits_of(Deadline):
        return f"{opening} They only make firings wait, so every verdict holds for the timed net too."
    return (
        f"{opening} They can only forbid firings, so the timed net stays within these bounds, and what "
        "cannot fire or be reached here cannot there. But a trace shown here may break them, and the timed "
        "net may get stuck where this one goes on. Only `search` tells whether there is a schedule."
    )


def _invariants(flows: Flows, names: list[str], amounts: list[int]) -> tuple[Invariant, ...]:
    return tuple(
        Invariant({names[i]: n for i, n in vector.items()}, sum(n * amounts[i] for i, n in vector.items()))
        for vector in flows.vectors[:MAX_INVARIANTS]
    )


def _is_whole(flows: Flows) -> bool:
    return flows.complete and len(flows.vectors) <= MAX_INVARIANTS
