"""Words that are kept for features to come, so that writing one gets a plain answer."""

from __future__ import annotations

from railspec_dsl.diagnostics import name_key

LATER_HINT = "remove it, or put `#` before each of its lines"

# By what the word was looked up as. A spec may still give any of them a meaning of its own.
_LATER = {
    "table": ("units", "tasks", "shunting"),
    "collection": ("units",),
}


def not_in_this_version(what: str, written: str) -> str | None:
    """The message, if what is written is such a word or begins with one."""
    if any(f"{name_key(written)} ".startswith(f"{each} ") for each in _LATER.get(what, ())):
        return f"`{written}{' from' if what == 'table' else ''}` is not part of this version of the language"
    return None
