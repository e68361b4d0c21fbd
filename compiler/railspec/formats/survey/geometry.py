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


def nearest_leg(course: Sequence[Point], point: Point) -> tuple[float, float]:
    """How far a point is from a course of two points or more, and the length of the nearest straight leg."""
    scale = np.array([1.0, math.cos(math.radians(point.latitude))]) * METRES_PER_DEGREE
    corners = (np.array(course) - np.array(point)) * scale
    starts, legs = corners[:-1], np.diff(corners, axis=0)
    squares = (legs**2).sum(axis=1)
    share = np.clip(-(starts * legs).sum(axis=1) / np.maximum(squares, 1e-9), 0, 1)
    gaps = np.linalg.norm(starts + share[:, None] * legs, axis=1)
    nearest = int(gaps.argmin())
    return float(gaps[nearest]), math.sqrt(squares[nearest])
