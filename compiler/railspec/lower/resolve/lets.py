"""What the words in an expression stand for: variables, and the values that `let` names."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace

from railspec.lower import expressions as ex
from railspec_dsl import syntax
from railspec_dsl.diagnostics import name_key


@dataclass(eq=False)
class Definition:
    """A `let`. It is typed where it is first used, so the order of statements does not matter."""

    name: syntax.Name
    value: syntax.Expression
    words: Words
    typed: dict[bool, ex.Expression] = field(default_factory=dict)
    being_typed: bool = False
    # Keyed like `typed`. Trying a faulty one again at each use would take exponential time in a chain.
    faulty: set[bool] = field(default_factory=set)
    # For `let name of variable in …`, which is kept under the word `kind.name`.
    variable: syntax.Name | None = None
    from_library: bool = False


Meaning = ex.Expression | Definition


@dataclass(frozen=True)
class Words:
    """The user's own words hide the library's, so a later library cannot change what a spec means."""

    library: Mapping[str, Definition]
    own: Mapping[str, Meaning]

    def with_word(self, name: str, meaning: Meaning) -> Words:
        return replace(self, own={**self.own, name_key(name): meaning})

    def __iter__(self) -> Iterator[str]:
        return (word for word in (*self.own, *self.library) if "." not in word)
