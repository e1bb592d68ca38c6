"""How nets, graphs and results show themselves in a notebook."""

from __future__ import annotations

from collections.abc import Callable
from typing import ClassVar


class Displayable:
    """Gives Jupyter a picture or a table of the object."""

    renderer: ClassVar[Callable[[object], dict[str, str]]]
    """Makes the MIME bundle. The top of the package sets it, so that the model need not import its views."""

    def _repr_mimebundle_(self, include: object = None, exclude: object = None) -> dict[str, str]:
        return Displayable.renderer(self)
