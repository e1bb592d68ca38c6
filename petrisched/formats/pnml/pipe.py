"""Writing a net in the dialect of PIPE 5, which cannot open standard PNML.

PIPE wants no namespace and no page, nodes before arcs, <value> for <text>, a colour with each count,
and an offset with each name. It takes any <toolspecific> in a node for its own, so the net's element
holds our labels of all the nodes.
"""

from __future__ import annotations

import warnings
from collections.abc import Iterator

from petrisched.dsl.source import quoted
from petrisched.formats.pnml.drawing import SPACING, written_positions
from petrisched.formats.pnml.extension import escaped, extension, labels_by_node, shown_name
from petrisched.formats.pnml.ids import Ids
from petrisched.model.errors import PetrischedWarning
from petrisched.model.limits import Capacity, Inhibitor
from petrisched.model.net import Net

_OFFSET = '<graphics><offset x="0" y="0"/></graphics>'
_IMMEDIATE = {"orientation": 0, "rate": "1.0", "timed": "false", "infiniteServer": "false", "priority": 1}


def lines(net: Net) -> Iterator[str]:
    ids = Ids(net)
    _warn_of_changes(net)
    # A capacity goes into PIPE's own label, unless it is 0, which there means none.
    capacities = {limit.place: limit for limit in net.limits_of(Capacity) if limit.tokens}
    native = set(capacities.values())
    ours = labels_by_node(net, (limit for limit in net.limits if limit not in native))
    positions = written_positions(net)
    left, top = (_shift([position[axis] for position in positions.values()]) for axis in (0, 1))
    size = '<dimension x="30" y="30"/>' if net.positions else ""
    yield '<?xml version="1.0" encoding="UTF-8"?>'
    yield "<pnml>"
    yield f'  <net id="{ids.new(net.name, "net")}" type="P/T net">'
    yield '    <token id="Default" enabled="true" red="0" green="0" blue="0"/>'
    for node, key in ids.of_node.items():
        tag, name = node
        x, y = positions[node]
        yield f'    <{tag} id="{key}">'
        yield f'      <graphics><position x="{x + left}" y="{y + top}"/>{size}</graphics>'
        yield f"      {_label('name', _text(name), _OFFSET)}"
        if tag == "place":
            yield f"      {_label('initialMarking', f'Default,{net.place(name).tokens}', _OFFSET)}"
            yield f"      {_label('capacity', capacities[name].tokens if name in capacities else 0)}"
        else:
            yield f"      {''.join(_label(*setting) for setting in _IMMEDIATE.items())}"
        yield f"    </{tag}>"
    for start_tag, weight, inhibits in ids.arcs():
        kind = "inhibitor" if inhibits else "normal"
        yield f'    {start_tag}>{_label("inscription", f"Default,{weight}")}<type value="{kind}"/></arc>'
    yield f"    {_label('name', _text(net.name))}"
    listed = [
        f'<node idref="{key}">{"".join(ours[node])}</node>'
        for node, key in ids.of_node.items()
        if node in ours
    ]
    yield f"    {extension('net', ours.get(('net', net.name), []) + listed)}"
    yield "  </net>"
    yield "</pnml>"


def _warn_of_changes(net: Net) -> None:
    changes = []
    if heavy := [arc.transition for arc in net.limits_of(Inhibitor) if arc.weight > 1]:
        changes.append(f"PIPE gives every inhibitor arc the weight 1, so it blocks {quoted(heavy[0])} sooner")
    if shut := [limit.place for limit in net.limits_of(Capacity) if not limit.tokens]:
        changes.append(f"PIPE has no capacity of 0, so it lets tokens into {quoted(shut[0])}")
    for change in changes:
        warnings.warn(change, PetrischedWarning, stacklevel=2)


def _shift(coordinates: list[int]) -> int:
    """PIPE's canvas starts at 0."""
    least = min(coordinates, default=0)
    return SPACING - least if least < 0 else 0


def _text(name: str) -> str:
    """PIPE reads a file in the system's encoding, whatever the file declares."""
    return escaped(shown_name(name)).encode("ascii", "xmlcharrefreplace").decode()


def _label(tag: str, value: object, graphics: str = "") -> str:
    return f"<{tag}><value>{value}</value>{graphics}</{tag}>"
