"""Graph: a Plotly figure as a Dash component, drawn by assets/graph.js."""

from collections.abc import Mapping

from dash.development.base_component import Component

from layouts.components.json_types import Figure


class Graph(Component):
    """Draws `figure` to fill its parent. One that keeps its `id` may be updated in place.

    `dcc.Graph` draws every new chart twice, and keeps none for when the reader comes back to it.
    """

    _namespace = "crabComponents"
    _type = "Graph"

    def __init__(self, id: str, figure: Figure, config: Mapping[str, bool]) -> None:
        self._prop_names = self.available_properties = ["id", "figure", "config"]
        self._valid_wildcard_attributes = self.available_wildcard_properties = []
        super().__init__(id=id, figure=figure, config=config)
