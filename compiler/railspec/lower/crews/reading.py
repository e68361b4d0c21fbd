"""Sorts the crew rules by how much of a duty they need to see.

A rule about one leg removes nodes from the time-space graph, and one about a leg and the one before removes arcs.
A limit on `spell`, `driven` or `elapsed` is a resource. Any other rule about one duty is applied to each
finished duty, and a rule that spans duties to each finished roster.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from enum import Enum, auto

from railspec.lower import expressions as ex
from railspec.lower.spec import Requirement
from railspec.lower.types import CREWED, Type

RESOURCES = ("spell", "driven", "elapsed")

_OF_A_ROSTER = ("drivers", "riders", "recrewed")
_OF_A_WHOLE_DUTY = {
    Type.LEG: ("next", "last", "position", "first_leg", "previous_driven"),
    Type.DUTY: ("first_leg", "last_leg", "destination", "changed", "idle"),
}


class Sight(Enum):
    NODE = auto()
    ARC = auto()
    DUTY = auto()
    ROSTER = auto()


def parts_of(requirement: Requirement) -> list[ex.Expression]:
    where = [each for loop in requirement.loops for each in loop.where]
    return [requirement.condition, *requirement.only_if, *where, *filter(None, [requirement.cost])]


def walk(expressions: Iterable[ex.Expression]) -> Iterator[ex.Expression]:
    return (part for each in expressions for part in each.walk())


def is_about_crews(loops: Iterable[ex.Loop], expressions: Iterable[ex.Expression]) -> bool:
    inner = [loop for part in walk(expressions) if isinstance(part, ex.Fold) for loop in part.loops]
    return any(loop.variable.type in CREWED for loop in (*loops, *inner))


def needs_a_roster(requirement: Requirement) -> bool:
    """Whether it can be judged only once the duties are known."""
    parts = [*(loop.variable for loop in requirement.loops), *walk(parts_of(requirement))]
    parts += [loop.variable for part in parts if isinstance(part, ex.Fold) for loop in part.loops]
    return any(
        each.type in (Type.LEG, Type.DUTY) or (isinstance(each, ex.Field) and each.name in _OF_A_ROSTER)
        for each in parts
    )


def is_by_own_driver(loops: Sequence[ex.Loop], expressions: Sequence[ex.Expression]) -> bool:
    """Whether it is about one piece at a time, and asks of the roster only whether that piece has a driver."""
    fields = {each.name for each in walk(expressions) if isinstance(each, ex.Field)}
    is_on_pieces = bool(loops) and loops[0].variable.type is Type.PIECE
    return is_on_pieces and not is_about_crews(loops[1:], expressions) and not fields & {"riders", "recrewed"}


def sight(loops: tuple[ex.Loop, ...], expressions: list[ex.Expression]) -> Sight:
    """The first loop must range over legs or duties for anything short of ROSTER."""
    parts = list(walk(expressions))
    inner = [*loops[1:], *(loop for part in parts if isinstance(part, ex.Fold) for loop in part.loops)]
    fields = [part for part in parts if isinstance(part, ex.Field)]
    others = [loop for loop in inner if loop.variable.type in (Type.LEG, Type.DUTY)]
    if not loops or loops[0].variable.type not in (Type.LEG, Type.DUTY):
        return Sight.ROSTER
    if not all(map(_stays_in_one_duty, others)) or any(each.name in _OF_A_ROSTER for each in fields):
        return Sight.ROSTER
    if others or len(loops) > 1 or loops[0].variable.type is Type.DUTY:
        return Sight.DUTY
    of_legs = [each for each in fields if each.owner.type is Type.LEG]
    is_far = any(
        each.name in ("previous", "first") and not isinstance(each.owner, ex.Variable) for each in of_legs
    )
    if is_far or any(each.name in _OF_A_WHOLE_DUTY.get(each.owner.type, ()) for each in fields):
        return Sight.DUTY
    return Sight.ARC if any(each.name in ("previous", "first") for each in of_legs) else Sight.NODE


def sight_of(requirement: Requirement) -> Sight:
    return sight(requirement.loops, parts_of(requirement))


def resource_limit(requirement: Requirement) -> tuple[ex.Derived, ex.Expression] | None:
    """The amount and its limit, if the requirement is `l.spell <= …` or the like."""
    condition, loops = requirement.condition, requirement.loops
    if requirement.cost is not None or not isinstance(condition, ex.AtLeast) or len(loops) != 1:
        return None
    amount = condition.right
    if not (isinstance(amount, ex.Derived) and amount.from_library and amount.name in RESOURCES):
        return None
    is_local = (
        amount.member is loops[0].variable and sight(loops, [condition.left, *loops[0].where]) is Sight.NODE
    )
    return (amount, condition.left) if is_local else None


def marks(requirement: Requirement) -> list[tuple[ex.Fold, bool]]:
    """Each `any` over a duty's legs that one leg or arc settles, and whether every duty needs it."""
    found = []
    for part in requirement.condition.walk():
        if isinstance(part, ex.Fold) and part.function == "any" and len(part.loops) == 1:
            (loop,) = part.loops
            own = [part.body, *(each for each in loop.where if not _ties_duties(each, loop.variable))]
            if all(each.variables <= {loop.variable} for each in own) and sight((loop,), own) in (
                Sight.NODE,
                Sight.ARC,
            ):
                local = ex.Fold(
                    Type.TRUTH, part.span, "any", part.body, (ex.Loop(loop.variable, tuple(own[1:])),)
                )
                every_duty = [(each.variable.type, each.where) for each in requirement.loops] == [
                    (Type.DUTY, ())
                ]
                found.append(
                    (local, part is requirement.condition and every_duty and requirement.cost is None)
                )
    return found


def names_crew(expressions: Iterable[ex.Expression]) -> bool:
    """Whether it can differ from one crew to another."""
    return any(isinstance(part, ex.Field) and part.name in ("crew", "duty") for part in walk(expressions))


def is_for_first_legs(loop: ex.Loop) -> bool:
    return any(
        isinstance(each, ex.Field) and each.name == "first" and each.owner is loop.variable
        for each in loop.where
    )


def _stays_in_one_duty(loop: ex.Loop) -> bool:
    return any(_ties_duties(each, loop.variable) for each in loop.where)


def _ties_duties(condition: ex.Expression, variable: ex.Variable) -> bool:
    """As `o.duty == l.duty` does."""
    if not isinstance(condition, ex.Same) or condition.left.type is not Type.DUTY:
        return False
    return (variable in condition.left.variables) != (variable in condition.right.variables)
