"""Static: a tree of plain HTML elements as one Dash component, drawn by assets/static.js."""

from collections.abc import Sequence

from dash.development.base_component import Component


class Static(Component):
    """Draws `tree`, which may hold only `dash.html` elements that no callback reads or writes.

    Dash spends nearly a millisecond on each component of its own, and a table has hundreds.
    """

    _namespace = "crabComponents"
    _type = "Static"

    def __init__(self, tree: Component | Sequence[Component]) -> None:
        self._prop_names = self.available_properties = ["tree"]
        self._valid_wildcard_attributes = self.available_wildcard_properties = []
        super().__init__(tree=[tree] if isinstance(tree, Component) else list(tree))
