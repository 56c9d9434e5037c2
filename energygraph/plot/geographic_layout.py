"""Lays a graph out around given positions: other nodes near their neighbours, and labels where there is room."""

from collections.abc import Iterator

import networkx as nx
import numpy as np
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from energygraph.plot.topology_elements import LINE_HEIGHT, RADIUS, Arrangement, Points

_TURNS = np.linspace(0, 2 * np.pi, 24, endpoint=False)
_COMPASS = np.column_stack([np.cos(_TURNS), np.sin(_TURNS)])
_SMALL = 0.55


def on_map(
    sketch: nx.DiGraph, positions: dict[str, Points], room: tuple[float, float] | None, crowded: bool
) -> Arrangement:
    """On a ``crowded`` map the nodes without a position are small and have no labels."""
    made = Arrangement(scale=_scale(np.array(list(positions.values())), len(sketch), room))
    made.places = {label: made.scale * position for label, position in positions.items()}
    if crowded:
        made.sizes = {label: 0.8 if label in positions else _SMALL for label in sketch}
    orbit = 10 if crowded else 46
    _place_the_rest(sketch, made, orbit)
    for a, b in sketch.edges:
        if (b, a) not in made.routes:
            made.routes[a, b] = _route(made, a, b)
    far = (edge for edge, (start, end) in made.routes.items() if np.hypot(*(end - start)) > 2 * orbit)
    made.faint = {edge for edge in far if not positions.keys() & set(edge)}
    named = [label for label in made.places if not crowded or label in positions or sketch.nodes[label]["is_bus"]]
    _place_labels(sketch, made, named, farthest=3 if crowded else 40)
    return made


def _scale(positions: Points, count: int, room: tuple[float, float] | None) -> float:
    """Points per unit, so that the map has an area that suits the number of nodes."""
    span = np.ptp(positions, axis=0)
    side = np.clip(85 * np.sqrt(count), 260, 1000)
    shape = np.array([1, 0.8] if room is None else room)
    return float(1 / (np.max(span / (side * shape / shape.max())) or 1 / side))


def _place_the_rest(sketch: nx.DiGraph, made: Arrangement, orbit: float) -> None:
    """A node lies between its placed neighbours, or circles the only one, clear of other nodes and of edges."""
    graph = sketch.to_undirected(as_view=True)
    taken = np.array(list(made.places.values()))
    along_edges = np.empty((0, 2))
    for label, anchors in _outwards(graph, made.places):
        ends = np.array([made.places[other] for other in anchors] or [taken.min(axis=0) - 2 * orbit])
        centre, circles = ends.mean(axis=0), len(anchors) == 1
        radii = orbit * (np.arange(1, 5, 0.5) if circles else np.arange(0, 3, 0.2))
        spots = centre + (radii[:, None, None] * _COMPASS).reshape(-1, 2)
        apart = _distance(spots, taken)
        cost = np.repeat(radii, len(_COMPASS)) + 8 * np.maximum(0, 0.75 * min(orbit, 32 + orbit * circles) - apart)
        if circles:
            cost -= 0.8 * np.minimum(np.minimum(apart, 1.5 * _distance(spots, along_edges)), orbit)
        place = made.places[label] = spots[np.argmin(cost)]
        taken = np.vstack([taken, place])
        along_edges = np.vstack([along_edges, *np.linspace(ends, place, 10 if len(ends) == 2 else 3)])


def _outwards(graph: nx.Graph, places: dict[str, Points]) -> Iterator[tuple[str, list[str]]]:
    """The nodes without a place, nearest to the placed ones first, each with its neighbours that have one."""
    ring = list(places)
    while len(places) < len(graph):
        reached = dict.fromkeys(other for label in ring for other in sorted(graph[label]) if other not in places)
        ring = list(reached) or [next(label for label in graph if label not in places)]
        anchors = {label: [other for other in sorted(graph[label]) if other in places] for label in ring}
        yield from sorted(anchors.items(), key=lambda entry: -len(entry[1]))


def _distance(spots: Points, others: Points) -> Points:
    """From each spot to the nearest of the others."""
    low, high = spots.min(axis=0) - 50, spots.max(axis=0) + 50
    return np.asarray(cdist(spots, others[((others > low) & (others < high)).all(axis=1)]).min(axis=1, initial=50.0))


def _route(made: Arrangement, a: str, b: str) -> Points:
    start, end = made.places[a], made.places[b]
    length = max(float(np.hypot(*(end - start))), 1e-9)
    first, last = (min(RADIUS * made.sizes.get(label, 1) / length, 0.45) for label in (a, b))
    return start + np.outer([first, 1 - last], end - start)


def _place_labels(sketch: nx.DiGraph, made: Arrangement, named: list[str], farthest: int) -> None:
    """Each label takes the nearest spot that is free of nodes and labels, and covers few edges."""
    centres = np.array(list(made.places.values()))
    halves = np.array([[RADIUS * made.sizes.get(label, 1)] * 2 for label in made.places])
    routes = [route for edge, route in made.routes.items() if edge not in made.faint]
    dots = [np.linspace(start, end, int(np.hypot(*(end - start)) / 3) + 2) for start, end in routes]
    on_edges = KDTree(np.vstack([centres, *dots]))
    for label in named:
        place, half = made.places[label], np.array([sketch.nodes[label]["text_width"], LINE_HEIGHT]) / 2
        covered = on_edges.data[on_edges.query_ball_point(place, 2 * half[0] + 40)]
        for ring in range(farthest):
            outline = _COMPASS / np.abs(_COMPASS).max(axis=1, keepdims=True)
            spots = place + outline * (half + RADIUS + 2 + 7 * ring)
            free = spots[~(np.abs(spots[:, None] - centres) < half + halves).all(axis=2).any(axis=1)]
            if len(free):
                hidden = (np.abs(free[:, None] - covered) < half + 1).all(axis=2).sum(axis=1)
                spot = made.labels[label] = free[np.argmin(hidden + np.abs((free - place) / half).min(axis=1))]
                centres, halves = np.vstack([centres, spot]), np.vstack([halves, half])
                if ring:
                    made.leaders.append(np.array([place, np.clip(place, spot - half, spot + half)]))
                break
