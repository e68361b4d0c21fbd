"""Tries every plan, depth first. A test that asks for something undecided waits until that is decided."""

from tests.properties.layout import Event


class Unsettled(Exception):
    """The oracle has no answer: the case is too large, or the language leaves it open."""


class Undecided(Exception):
    pass


class Plan(dict):
    """Times by event, platforms by stay, and orders by tied pair."""

    def __missing__(self, key):
        raise Undecided(key)


def plans(tests, options, given=(), events=(), hopeless=lambda plan: False, most_steps=20_000):
    """Yields each plan that passes the tests. It decides the `events` in order, and the rest when asked."""
    plan, steps = Plan(given), iter(range(most_steps))

    def descend(due, waiting):
        if next(steps, None) is None:
            raise Unsettled("too many plans")
        for test in due:
            try:
                if not test(plan):
                    return
            except Undecided as undecided:
                key = undecided.args[0]
                waiting[key] = (*waiting.get(key, ()), test)
        if hopeless(plan):
            return
        asked = (key for key in waiting if not isinstance(key, Event))
        key = (
            next(asked, None) or next((e for e in events if e not in plan), None) or next(iter(waiting), None)
        )
        if key is None:
            yield plan
            return
        due = waiting.pop(key, ())
        values = (True, False) if isinstance(key, tuple) else options(key)
        for value in values:
            plan[key] = value
            yield from descend(due, dict(waiting))
        plan.pop(key, None)

    return descend(tests, {})


def first(candidates):
    return next((dict(plan) for plan in candidates), None)


def asked(formula):
    """A test that passes as soon as all that the formula needs is decided."""
    return lambda plan: formula(plan) is not None
