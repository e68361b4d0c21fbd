"""Which graphs the search can solve."""

from __future__ import annotations

from railspec.graph.model import RULE, Graph


def obstacle_to_search(graph: Graph) -> str | None:
    """What in the graph only a MILP can handle, in words for the user."""
    if len(graph.rows):
        cited = int(graph.rows.origin[0, RULE])
        if cited < 0:
            return "a ranked objective has to stay at its optimum"
        name, path, line = graph.legend.citations[cited]
        what = "the objective" if name == "objective" else f"rule {name}"
        return f"{what} ({path}:{line}) needs more than differences of two times"
    if ((graph.objectives[0].event_weights < 0) & (graph.events.earliest < graph.events.latest)).any():
        return "the objective can fall when an event is later"
    return None
