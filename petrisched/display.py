"""How nets, graphs and results show themselves in a notebook."""

from __future__ import annotations

from importlib import import_module


class Displayable:
    """Gives Jupyter a picture or a table of the object."""

    def _repr_mimebundle_(self, include: object = None, exclude: object = None) -> dict[str, str]:
        # Jupyter asks the object itself, so this is the one call that runs against the import order.
        bundle: dict[str, str] = import_module("petrisched.render.notebook").mime_bundle(self)
        return bundle
