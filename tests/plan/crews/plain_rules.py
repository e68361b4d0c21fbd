"""The crew rules of the language, written out plainly and apart from the product. Times are in minutes."""

import itertools
from typing import NamedTuple


class Piece(NamedTuple):
    train: str
    start: str
    end: str
    leaves: int
    arrives: int


class Crew(NamedTuple):
    name: str
    origin: str
    since: int
    home: str
    until: int
    planned: tuple


def keeps_limits(crew, duty, limits):
    """Whether the duty's last piece keeps them."""
    changeover, rest, spell, driving, overtime = limits
    (piece, drives), before = duty[-1], duty[-2][0] if len(duty) > 1 else None
    station, ready = (
        (before.end, before.arrives + changeover * (before.train != piece.train)) if before else crew[1:3]
    )
    driven = [(number, each) for number, (each, own) in enumerate(duty) if own]
    began = None
    for (last_number, last), (number, each) in itertools.pairwise([(-9, None), *driven]):
        drives_on = last and number == last_number + 1 and last.train == each.train
        began = (
            each.leaves
            if not last or (each.leaves - last.arrives >= rest - 1e-9 and not drives_on)
            else began
        )
    within = not drives or (
        piece.arrives - began <= spell + 1e-9
        and sum(p.arrives - p.leaves for _, p in driven) <= driving + 1e-9
    )
    return (
        piece.start == station
        and piece.leaves >= ready - 1e-9
        and piece.arrives <= crew.until + overtime + 1e-9
        and within
    )
