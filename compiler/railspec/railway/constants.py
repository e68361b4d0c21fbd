"""How lines and patterns get the values of their expressions."""

from collections.abc import Callable

from railspec_dsl import syntax

# Evaluates an expression as a "duration", "time", "distance" or "number". None: it has reported an error.
Constant = Callable[[syntax.Expression, str], float | None]
