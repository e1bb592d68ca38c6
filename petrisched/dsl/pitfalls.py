"""Warnings about models that are valid, but hardly mean what their author had in mind."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator

from petrisched.dsl.source import quoted
from petrisched.model.limits import Capacity, GoalAtMost, Inhibitor, LongestStay, Release
from petrisched.model.net import Net, full_goal

_TIMER_NAME = r"(?i)timer|time_?out|deadline|expir|alarm|watchdog|overdue|too_?late|spoil"
_DOWNTIME_NAME = (
    r"(?i)holiday|vacation|weekend|\bnight|lunch|break(?!\w)|downtime|outage|maintenance|off_?shift"
)
_IGNORED_DELAY = (
    "the delay of {} holds back no token: initial tokens are available at once, and nothing refills the "
    "place; to start late, write 'from {}' on the transition that takes them"
)
_UNFORCED = (
    "nothing forces {} to fire, so as a timer it limits nothing; write a deadline as 'until 30' on a "
    "transition, or a longest stay as 'delay 0..30' on a place"
)
_UNFORCED_DOWNTIME = (
    "nothing forces {} to fire, so it keeps nothing busy; write downtime as 'closed oven from 20 until 24'"
)


def ignored_delays(net: Net) -> Iterator[tuple[str, str]]:
    """Each marked place whose delay no token ever serves, with the message."""
    suspects = [place for place in net.places if place.tokens and place.delay]
    refilled = {arc.place for t in net.transitions for arc in t.outputs} if suspects else set()
    for place in suspects:
        if place.name not in refilled:
            yield place.name, _IGNORED_DELAY.format(quoted(place.name), place.delay)


def unforced_timers(net: Net) -> Iterator[tuple[str, str]]:
    """Each transition that takes time, looks like a timer and never has to fire, with the message.

    Either no schedule needs it, and it bears a timer's name or leads to a firing that does harm. Or it only
    scraps a part and frees its machine, and the goal forbids that or the names speak of a timer. Downtime
    that no schedule needs is known by its name alone.
    """
    if not net.goal:
        return
    needs = _Needs(net)
    harmful = needs.leading_to_harm()
    released = {limit.transition for limit in net.limits_of(Release)}
    for t in net.transitions:
        if t.duration and t.name not in needs.transitions and re.search(_DOWNTIME_NAME, t.name):
            yield t.name, _UNFORCED_DOWNTIME.format(quoted(t.name))
            continue
        if t.name in needs.transitions:
            suspect = any(
                needs.forbids(place) or re.search(_TIMER_NAME, f"{t.name} {place}")
                for place in needs.scrap_places(t.name)
            )
        else:
            suspect = t.name in harmful or bool(re.search(_TIMER_NAME, t.name))
        own_places = (arc.place for arc in t.inputs + t.outputs if arc.place not in needs.more)
        if suspect and (t.duration or t.name in released or any(net.place(p).delay for p in own_places)):
            yield t.name, _UNFORCED.format(quoted(t.name))


class _Needs:
    """The transitions that a schedule may need, found backwards from the goal and the limits.

    A schedule stays valid when the firings of all other transitions are left out.
    """

    def __init__(self, net: Net) -> None:
        self.transitions: set[str] = set()
        self.more: set[str] = set()
        """The places that it may help to fill."""
        self._fewer: set[str] = set()
        self._net = net
        self._gives: defaultdict[str, list[str]] = defaultdict(list)
        self._takes: defaultdict[str, list[str]] = defaultdict(list)
        self._inhibitors: defaultdict[str, list[str]] = defaultdict(list)
        self._pending: list[str] = []
        self._effects = {t.name: dict(t.outputs) for t in net.transitions}
        stays = {limit.place for limit in net.limits_of(LongestStay)}
        for t in net.transitions:
            effect = self._effects[t.name]
            for place, weight in t.inputs:
                effect[place] = effect.get(place, 0) - weight
                if effect[place] < 0 or place in stays:
                    self._takes[place].append(t.name)
            for place, _ in t.outputs:
                if effect[place] > 0:
                    self._gives[place].append(t.name)
        for arc in net.limits_of(Inhibitor):
            self._inhibitors[arc.transition].append(arc.place)
        self._least = {goal.place: goal.tokens for goal in full_goal(net) if goal.tokens}
        self._most = {limit.place: limit.tokens for limit in net.limits_of(Capacity)}
        self._most |= {goal.place: goal.tokens for goal in full_goal(net) if not goal.at_least}
        for limit in net.limits_of(GoalAtMost):
            self._most[limit.place] = min(limit.tokens, self._most.get(limit.place, limit.tokens))
        for name, tokens, _, _ in net.places:
            if tokens < self._least.get(name, 0):
                self._want_more(name)
            if tokens > self._most.get(name, tokens) or name in stays:
                self._want_fewer(name)
        while self._pending:
            self._need(self._pending.pop())

    def forbids(self, place: str) -> bool:
        return self._most.get(place) == 0

    def scrap_places(self, name: str) -> list[str]:
        """The unwanted dead ends that a transition fills, if all else that it does is to free machines."""
        effect = self._effects[name].items()
        filled = [place for place, change in effect if change > 0]
        scrap = [place for place in filled if place not in self.more and not self._takes.get(place)]
        if not scrap or any(change < 0 and self._takes[place] == [name] for place, change in effect):
            return []  # what only this transition can take away may force it
        return scrap if all(place in scrap or self._net.place(place).tokens for place in filled) else []

    def leading_to_harm(self) -> set[str]:
        """The unneeded transitions that take a needed token, give one that is in the way, or feed such."""
        spare = self._effects.keys() - self.transitions
        found = [
            name
            for name in spare
            for place, change in self._effects[name].items()
            if (change < 0 and (place in self.more or place in self._least))
            or (change > 0 and (place in self._fewer or place in self._most))
        ]
        harmful: set[str] = set()
        seen: set[str] = set()
        for name in found:
            if name in spare and name not in harmful:
                harmful.add(name)
                for place in {arc.place for arc in self._net.transition(name).inputs} - seen:
                    seen.add(place)
                    found += self._gives[place]
        return harmful

    def _need(self, name: str) -> None:
        if name in self.transitions:
            return
        self.transitions.add(name)
        for place, _ in self._net.transitions[self._net.transition_index[name]].inputs:
            self._want_more(place)
        for place in self._inhibitors.get(name, ()):
            self._want_fewer(place)
        for place, change in self._effects[name].items():
            if change > 0 and place in self._most:
                self._want_fewer(place)

    def _want_more(self, place: str) -> None:
        if place not in self.more:
            self.more.add(place)
            self._pending += self._gives[place]

    def _want_fewer(self, place: str) -> None:
        if place not in self._fewer:
            self._fewer.add(place)
            self._pending += self._takes[place]
