"""The ids of a net's nodes and arcs in a file."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from petrisched.model.limits import Inhibitor
from petrisched.model.net import Net


class WrittenArc(NamedTuple):
    start_tag: str
    """The start tag without its closing bracket."""
    weight: int
    inhibits: bool


class Ids:
    """Valid XML ids, all different, that stay close to the names: some tools show only the id."""

    def __init__(self, net: Net) -> None:
        self._net = net
        self._taken: set[str] = set()
        self._repeats: Counter[str] = Counter()
        self.of_node = {("place", name): self.new(name, "p") for name in net.place_index}
        self.of_node |= {("transition", name): self.new(name, "t") for name in net.transition_index}

    def new(self, name: str, prefix: str) -> str:
        stem = name if re.fullmatch(r"\w+", name, re.ASCII) else "_".join(re.findall(r"\w+", name, re.ASCII))
        key = stem = f"{prefix}{stem}" if not stem or stem[0].isdigit() else stem
        while key in self._taken:
            self._repeats[stem] += 1
            key = f"{stem}_{self._repeats[stem] + 1}"
        self._taken.add(key)
        return key

    def arcs(self) -> Iterator[WrittenArc]:
        for position, (source, target, weight, inhibits) in enumerate(self._ends(), 1):
            ends = f'source="{self.of_node[source]}" target="{self.of_node[target]}"'
            yield WrittenArc(f'<arc id="{self.new(f"arc{position}", "arc")}" {ends}', weight, inhibits)

    def _ends(self) -> Iterator[tuple[tuple[str, str], tuple[str, str], int, bool]]:
        for name, _, inputs, outputs in self._net.transitions:
            yield from ((("place", place), ("transition", name), weight, False) for place, weight in inputs)
            yield from ((("transition", name), ("place", place), weight, False) for place, weight in outputs)
        for arc in self._net.limits_of(Inhibitor):
            yield ("place", arc.place), ("transition", arc.transition), arc.weight, True
