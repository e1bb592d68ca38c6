"""A diagram as TikZ: named nodes, and arrows that follow them when they are moved."""

from __future__ import annotations

import warnings
from collections.abc import Iterator, Sequence
from string import Template

from petrisched.model.errors import PetrischedWarning
from petrisched.render import scene
from petrisched.render.arrows import between
from petrisched.render.diagram import Node, Route
from petrisched.render.layout import Layout, label_of
from petrisched.render.scene import Box, Disc, Group, Item, Line, Point, Scene, Shape, Style, Text, shapes_of
from petrisched.render.tex import beyond_pdflatex, tex_text

BODY = "body"
"""The key of the empty group that tells where in a frame the diagram goes."""

_POINTS = 0.75
_LARGEST = 5000
"""In TeX's points. It cannot reckon with lengths above 16,383."""
_ANCHORS = {"start": "base west", "middle": "base", "end": "base east"}
_COLORS = {
    color: "petri" + name.title().replace("_", "")
    for name, color in vars(scene).items()
    if isinstance(color, str) and color.startswith("#")
}

# LaTeX lets \@nodocument be \relax at \begin{document}, which tells whether this file is within another.
# No TikZ library is used, since one that is first loaded within a box is lost to later pictures.
_DOCUMENT = Template(r"""% Compile this file, or \input it in a document that has \usepackage{tikz}.
\expandafter\ifx\csname @nodocument\endcsname\relax
  \let\petriend\relax
\else
  \documentclass{article}
  \usepackage[paperwidth=${width}pt,paperheight=${height}pt,margin=0pt]{geometry}
  \usepackage{tikz}
  \pagestyle{empty}
  \def\petriend{\end{document}}
  \begin{document}\noindent
\fi
\providecommand\petriletter[2]{\ifdefined\Umathchar#1\else[U+#2]\fi}%
$colors
\begin{tikzpicture}[x=1pt, y=-1pt, line join=round, >=latex,
  inner sep=0pt, font=\fontsize{10}{12}\selectfont\sffamily,
  halo/.style={fill=white, fill opacity=0.85, text opacity=1, inner sep=0.5pt}$styles]
\pgfarrowsdeclare{inhibitor}{inhibitor}{\pgfarrowsleftextend{-${ring}pt}\pgfarrowsrightextend{${ring}pt}}
  {\pgfsetfillcolor{white}\pgfpathcircle{\pgfpointorigin}{${ring}pt}\pgfusepathqfillstroke}
\useasboundingbox (0,0) rectangle $corner;
$commands
\end{tikzpicture}%
\petriend
""")


def tikz_of(layout: Layout, frame: Scene) -> str:
    """A whole document. The `frame` holds what surrounds the diagram, and a group with the key `BODY`."""
    writer = _Writer(min(_POINTS, _LARGEST / max(frame.width, frame.height)))
    x, y = next(_offsets(frame.items, 0, 0))
    shift = x - layout.origin[0], y - layout.origin[1]
    commands = [writer.node(node, _moved(layout.centres[node.key], shift)) for node in layout.nodes]
    commands += [writer.arrow(route, layout.nodes, shift) for route in layout.routes]
    for route in layout.routes:
        if label := label_of(route):
            commands.append(writer.shape(label, shift))
    for node in layout.nodes:
        inside = [*node.caption, *node.items[1:]]
        commands += [writer.shape(shape, (x, y), node.key) for shape, x, y in shapes_of(inside)]
    commands += [writer.shape(shape, (x, y)) for shape, x, y in shapes_of(frame.items)]
    if writer.letters:
        message = (
            f"pdfLaTeX shows code points for {' '.join(sorted(writer.letters)[:8])}; "
            "use LuaLaTeX or XeLaTeX with a font that has them"
        )
        warnings.warn(message, PetrischedWarning, stacklevel=3)
    return _DOCUMENT.substitute(
        width=_number(frame.width * writer.unit + 1),
        height=_number(frame.height * writer.unit + 1),
        ring=f"{4 * writer.unit:.2f}",
        colors="\n".join(
            rf"\definecolor{{{name}}}{{HTML}}{{{color[1:].upper()}}}%"
            for color, name in writer.colors.items()
        )
        or "%",
        styles="".join(f",\n  {name}/.style={{{look}}}" for look, name in writer.styles.items()),
        corner=writer.at((frame.width, frame.height)),
        commands="\n".join(commands),
    )


class _Writer:
    """Writes commands, and gathers the colours and styles that they name."""

    def __init__(self, unit: float) -> None:
        self.unit = unit
        self.colors: dict[str, str] = {}
        self.styles: dict[str, str] = {}
        self.letters: set[str] = set()

    def node(self, node: Node, centre: Point) -> str:
        match outline := node.items[0]:
            case Disc(radius=radius):
                form = f"circle, minimum size={self._length(2 * radius)}"
            case Box(width=width, height=height):
                form = f"minimum width={self._length(width)}, minimum height={self._length(height)}"
                form += self._corners(outline)
            case _:
                raise TypeError(f"the node {node.key} has no outline")
        return rf"\node[{self._style(outline.style)}, {form}] ({node.key}) at {self.at(centre)} {{}};"

    def arrow(self, route: Route, nodes: Sequence[Node], shift: Point) -> str:
        edge = route.edge
        tail, head = nodes[edge.tail], nodes[edge.head]
        curve = [_moved(point, shift) for point in between(route.curve, tail, head)]
        tip = "-inhibitor" if edge.inhibitor else "<->" if edge.both_ways else "->"
        stops = [f"({tail.key})", *map(self.at, curve[1:-1]), f"({head.key})"]
        path = " -- ".join((stops[0], stops[-1])) if _is_straight(route.curve) else _curved(stops)
        return rf"\draw[{self._style(edge.style)}, {tip}] {path};"

    def shape(self, shape: Shape, shift: Point, node: str = "") -> str:
        """A shape on the page, or around the centre of a node."""

        def at(x: float, y: float) -> str:
            point = self.at(_moved((x, y), shift))
            return f"([shift={{{point}}}]{node}.center)" if node else point

        match shape:
            case Text():
                self.letters |= beyond_pdflatex(shape.text)
                look = f"text={self._color(shape.color)}, anchor={_ANCHORS[shape.anchor]}"
                look += f", scale={shape.size * self.unit / 10:.3f}" + ", halo" * shape.halo
                text = r"\bfseries " * shape.bold + tex_text(shape.text)
                return rf"\node[{self._named('text', look)}] at {at(shape.x, shape.baseline)} {{{text}}};"
            case Box(x, y, width, height, style):
                look = self._style(style) + self._corners(shape)
                return rf"\path[{look}] {at(x, y)} rectangle {at(x + width, y + height)};"
            case Disc(x, y, radius, style):
                return rf"\path[{self._style(style)}] {at(x, y)} circle[radius={self._length(radius)}];"
            case Line(points, style, curved):
                stops = [at(*point) for point in points]
                path = _curved(stops) if curved else " -- ".join(stops + ["cycle"] * bool(style.fill))
                return rf"\path[{self._style(style)}] {path};"

    def at(self, point: Point) -> str:
        return f"({_number(point[0] * self.unit)},{_number(point[1] * self.unit)})"

    def _style(self, style: Style) -> str:
        look = [f"fill={self._color(style.fill)}"] if style.fill else []
        if style.stroke:
            look += [f"draw={self._color(style.stroke)}", f"line width={self._length(style.width)}"]
        return self._named("shape" if style.fill else "line", ", ".join(look + ["dashed"] * style.dashed))

    def _named(self, kind: str, look: str) -> str:
        return self.styles.setdefault(look, f"{kind} {len(self.styles) + 1}")

    def _color(self, color: str) -> str:
        return self.colors.setdefault(color, _COLORS.get(color, f"petri{color[1:]}"))

    def _corners(self, box: Box) -> str:
        return f", rounded corners={self._length(box.radius)}" if box.radius else ""

    def _length(self, pixels: float) -> str:
        return f"{pixels * self.unit:.2f}pt"


def _offsets(items: Sequence[Item], x: float, y: float) -> Iterator[Point]:
    for item in items:
        if isinstance(item, Group):
            if item.key == BODY:
                yield x + item.x, y + item.y
            yield from _offsets(item.items, x + item.x, y + item.y)


def _is_straight(curve: Sequence[Point]) -> bool:
    (x, y), (u, v) = curve[0], curve[-1]
    length = abs(u - x) + abs(v - y)
    return all(abs((a - x) * (v - y) - (b - y) * (u - x)) < length for a, b in curve)


def _curved(stops: Sequence[str]) -> str:
    pieces = zip(stops[1::3], stops[2::3], stops[3::3], strict=True)
    return stops[0] + "".join(f" .. controls {one} and {other} .. {end}" for one, other, end in pieces)


def _moved(point: Point, shift: Point) -> Point:
    return point[0] + shift[0], point[1] + shift[1]


def _number(value: float) -> str:
    return f"{value:.1f}".removesuffix(".0")
