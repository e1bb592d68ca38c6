"""Compile markings.cpp, and run it on a standard PNML net whose places never hold over 255 tokens."""

from __future__ import annotations

import os
import subprocess
from collections import defaultdict
from pathlib import Path
from typing import NamedTuple
from xml.etree.ElementTree import Element, parse


class Exploration(NamedTuple):
    """The seconds leave out starting the program and reading the net."""

    states: int
    edges: int
    seconds: float


def build(folder: Path) -> Path:
    """Compile the program into the folder, with the compiler that CXX names."""
    program, source = folder / "markings", Path(__file__).with_name("markings.cpp")
    subprocess.run([os.environ.get("CXX", "c++"), "-O3", "-std=c++17", source, "-o", program], check=True)
    return program


def explore(program: Path, net: Path) -> Exploration:
    states, edges, seconds = subprocess.check_output([program], input=_as_numbers(net), text=True).split()
    return Exploration(int(states), int(edges), float(seconds))


def _as_numbers(net: Path) -> str:
    """Lists that begin with their length: the marking, and the transitions with their arcs in and out."""
    document = parse(net)
    places, transitions = document.findall(".//{*}place"), document.findall(".//{*}transition")
    position = {place.get("id"): number for number, place in enumerate(places)}
    arcs = defaultdict(list)
    for arc in document.iterfind(".//{*}arc"):
        for end, other_end in (("source", "target"), ("target", "source")):
            if arc.get(end) in position:
                arcs[arc.get(other_end), end].append((position[arc.get(end)], _label(arc, "inscription", 1)))
    numbers = [len(places), *(_label(place, "initialMarking", 0) for place in places), len(transitions)]
    for transition in transitions:
        for side in (arcs[transition.get("id"), "source"], arcs[transition.get("id"), "target"]):
            numbers += [len(side), *(number for arc in side for number in arc)]
    return " ".join(map(str, numbers))


def _label(element: Element, name: str, default: int) -> int:
    return int(element.findtext(f"{{*}}{name}/{{*}}text") or default)
