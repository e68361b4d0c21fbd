"""Distances on the ground, in metres."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

METRES_PER_DEGREE = 111_195.0


class Point(NamedTuple):
    latitude: float
    longitude: float


def distance(a: Point, b: Point) -> float:
    """Along the great circle."""
    north = math.sin(math.radians(b.latitude - a.latitude) / 2)
    east = math.sin(math.radians(b.longitude - a.longitude) / 2)
    narrowing = math.cos(math.radians(a.latitude)) * math.cos(math.radians(b.latitude))
    half_chord = math.sqrt(north**2 + narrowing * east**2)
    return math.degrees(2 * math.asin(min(1.0, half_chord))) * METRES_PER_DEGREE


def bend(before: Point, at: Point, after: Point) -> float:
    """The change of heading at the middle point, in degrees: 0 is straight on."""
    first, second, across = distance(before, at), distance(at, after), distance(before, after)
    if not first or not second:
        return 180.0
    cosine = (across**2 - first**2 - second**2) / (2 * first * second)
    return math.degrees(math.acos(max(-1.0, min(1.0, cosine))))


class Course:
    """The way of a trip on the ground, as straight legs between two points or more."""

    def __init__(self, points: Sequence[Point]) -> None:
        self._corners = np.array([tuple(point) for point in points])
        self._nearest: dict[Point, tuple[float, float]] = {}

    def nearest_leg(self, point: Point) -> tuple[float, float]:
        """How far the point is from the course, and how long the nearest leg is."""
        if point not in self._nearest:
            scale = np.array([1.0, math.cos(math.radians(point.latitude))]) * METRES_PER_DEGREE
            corners = (self._corners - np.array(point)) * scale
            starts, legs = corners[:-1], np.diff(corners, axis=0)
            squares = (legs**2).sum(axis=1)
            share = np.clip(-(starts * legs).sum(axis=1) / np.maximum(squares, 1e-9), 0, 1)
            gaps = np.linalg.norm(starts + share[:, None] * legs, axis=1)
            self._nearest[point] = float(gaps.min()), math.sqrt(squares[gaps.argmin()])
        return self._nearest[point]
