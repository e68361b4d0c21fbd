"""The layout as a SUMO network, in the form that netconvert gives one without internal links."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from xml.etree.ElementTree import Element

from railspec.formats.sumo.layout import Edge, Layout, Node, Point
from railspec.formats.sumo.markup import element
from railspec.formats.sumo.pacing import TOP_SPEED


def network_element(layout: Layout) -> Element:
    edges = layout.edges
    nodes = dict.fromkeys(node for edge in edges.values() for node in (edge.start, edge.end))
    by_ends = {(edge.start, edge.end): edge for edge in edges.values()}
    incoming: dict[Node, list[Edge]] = defaultdict(list)
    for edge in edges.values():
        incoming[edge.end].append(edge)
    moves: dict[Node, list[tuple[Edge, Edge]]] = defaultdict(list)
    for before, after in layout.connections:
        moves[edges[before].end].append((edges[before], edges[after]))
    xs, ys = zip(*(node.point for node in nodes), strict=True)
    box = f"{min(xs):.2f},{min(ys):.2f},{max(xs):.2f},{max(ys):.2f}"
    return element(
        "net",
        [
            element("location", netOffset="0,0", convBoundary=box, origBoundary=box, projParameter="!"),
            *(_edge(edge, by_ends.get((edge.end, edge.start))) for edge in edges.values()),
            *(_junction(node, incoming[node], moves[node]) for node in nodes),
            *(connection for node in nodes for connection in _connections(moves[node])),
        ],
        version="1.20",
    )


def lane_of(edge: Edge) -> str:
    return f"{edge.id}_0"


def _edge(edge: Edge, opposite: Edge | None) -> Element:
    shape = _shape([edge.start.point, edge.end.point])
    lane = element(
        "lane", id=lane_of(edge), index=0, allow="rail", speed=TOP_SPEED, length=edge.length, shape=shape
    )
    return element(
        "edge",
        [lane],
        id=edge.id,
        from_=edge.start.id,
        to=edge.end.id,
        name=edge.name,
        priority=-1,
        spreadType="center",
        bidi=opposite.id if opposite else None,
    )


def _junction(node: Node, incoming: list[Edge], moves: list[tuple[Edge, Edge]]) -> Element:
    signalled = any(after.is_link for _, after in moves)
    nobody = "0" * len(moves)
    return element(
        "junction",
        [element("request", index=index, response=nobody, foes=nobody) for index in range(len(moves))],
        id=node.id,
        type="rail_signal" if signalled else "priority" if moves else "dead_end",
        x=node.point[0],
        y=node.point[1],
        incLanes=" ".join(map(lane_of, incoming)),
        intLanes="",
        shape=_shape([node.point, node.point]),
    )


def _connections(moves: list[tuple[Edge, Edge]]) -> Iterable[Element]:
    """A signal stands before each link, and none after it, so that no train waits on the points."""
    signalled = [move for move in moves if move[1].is_link]
    for before, after in moves:
        yield element(
            "connection",
            from_=before.id,
            to=after.id,
            fromLane=0,
            toLane=0,
            tl=before.end.id if after.is_link else None,
            linkIndex=signalled.index((before, after)) if after.is_link else None,
            dir="t" if before.track == after.track else "s",
            state="O" if after.is_link else "M",
        )


def _shape(points: Iterable[Point]) -> str:
    return " ".join(f"{x:.2f},{y:.2f}" for x, y in points)
