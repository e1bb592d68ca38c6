"""Writing a net as standard PNML, of the place/transition type."""

from __future__ import annotations

from collections.abc import Iterator

from petrisched.formats.pnml import pipe
from petrisched.formats.pnml.drawing import written_positions
from petrisched.formats.pnml.extension import escaped, extension, labels_by_node, shown_name
from petrisched.formats.pnml.final_marking import final_marking
from petrisched.formats.pnml.ids import Ids
from petrisched.model.errors import InputError
from petrisched.model.net import Net

DIALECTS = ("standard", "pipe")

_GRAMMAR = "http://www.pnml.org/version-2009/grammar"
_SIZE = '<dimension x="30" y="30"/>'
# The standard has no inhibitor arc. TAPAAL reads the attribute, TINA and PIPE the <type>, and ProM and
# pm4py the <arctype>.
_INHIBITOR = ' type="inhibitor"><type value="inhibitor"/><arctype><text>inhibitor</text></arctype>'


def write(net: Net, dialect: str | None = None) -> str:
    """PNML text for other tools, from which `read` gets an equal net."""
    if dialect is not None and dialect not in DIALECTS:
        raise InputError(f"unknown dialect '{dialect}'; choose {' or '.join(DIALECTS)}")
    return "\n".join(pipe.lines(net) if dialect == "pipe" else _lines(net)) + "\n"


def _lines(net: Net) -> Iterator[str]:
    ids = Ids(net)
    ours = labels_by_node(net, net.limits)
    positions = written_positions(net)
    yield '<?xml version="1.0" encoding="UTF-8"?>'
    yield f'<pnml xmlns="{_GRAMMAR}/pnml">'
    yield f'  <net id="{ids.new(net.name, "net")}" type="{_GRAMMAR}/ptnet">'
    yield f"    {_label('name', escaped(shown_name(net.name)))}"
    if ("net", net.name) in ours or not ours:  # by at least one extension the reader knows the file as ours
        yield f"    {extension('net', ours.get(('net', net.name), []))}"
    yield f'    <page id="{ids.new("page", "page")}">'
    for node, key in ids.of_node.items():
        tag, name = node
        x, y = positions[node]
        yield f'      <{tag} id="{key}">'
        yield f"        {_label('name', escaped(shown_name(name)))}"
        yield f'        <graphics><position x="{x}" y="{y}"/>{_SIZE if net.positions else ""}</graphics>'
        if tag == "place" and (tokens := net.place(name).tokens):
            yield f"        {_label('initialMarking', tokens)}"
        if node in ours:
            yield f"        {extension(tag, ours[node])}"
        yield f"      </{tag}>"
    for start_tag, weight, inhibits in ids.arcs():
        yield f"      {start_tag}{_INHIBITOR if inhibits else '>'}{_label('inscription', weight)}</arc>"
    yield "    </page>"
    if (final := final_marking(net)) is not None:
        yield "    <finalmarkings><marking>"
        for name, tokens in zip(net.place_index, final, strict=True):
            if tokens:
                yield f'      <place idref="{ids.of_node["place", name]}"><text>{tokens}</text></place>'
        yield "    </marking></finalmarkings>"
    yield "  </net>"
    yield "</pnml>"


def _label(tag: str, text: object) -> str:
    return f"<{tag}><text>{text}</text></{tag}>"
