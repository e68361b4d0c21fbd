"""Reads the standard library, and of its core only the parts that a spec can need."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable
from functools import cache
from pathlib import Path

import railspec_stdlib
from railspec.formats.text import read_text
from railspec_dsl import syntax
from railspec_dsl.diagnostics import Diagnostics, Source
from railspec_dsl.lexer import tokenize
from railspec_dsl.parser import parse

LIBRARY = Path(railspec_stdlib.__file__).parent

# Every spec has these. `lateness` bounds each event, so `running` comes before the rules that gain from that.
_CORE = (
    "plan",
    "units/plan",
    "running",
    "headways",
    "stations",
    "disruptions",
    "measures",
    "crews",
    "units",
    "depots",
    "passengers",
    "simulation",
    "restarts",
)

# The rules of each group of files range over nothing, unless a statement with one of these keywords is there.
_KEYWORDS = {
    ("crews",): {"crew", "duties"},
    ("units/plan", "units", "depots"): {"units"},
    ("restarts",): {"suspend"},
}

_DEFINED = re.compile(r"^(?:rule|let) (\w+)", re.MULTILINE)


def core_files(texts: Iterable[str] | None = None) -> list[syntax.File]:
    """Given all the `texts` of a spec, a group of files that they do not mention has only its limits.

    That spares a spec of trains alone half the time that the library takes to read.
    """
    idle: set[str] = set()
    if texts is not None:
        said = " ".join(each.text for text in texts for each in tokenize(text) if each.kind != "comment")
        words = set(re.findall(r"[a-z0-9_]+", unicodedata.normalize("NFKC", said)))
        for group, keywords in _KEYWORDS.items():
            names = (name for each in group for name in _DEFINED.findall(_text(f"core/{each}.rail")))
            if words.isdisjoint((*keywords, *names)):
                idle.update(group)
    return [(_limits_of if name in idle else library_file)(f"core/{name}.rail") for name in _CORE]


@cache
def library_file(name: str) -> syntax.File:
    return _parsed(name, _text(name))


@cache
def _limits_of(name: str) -> syntax.File:
    """They stand above a file's first rule or `let`."""
    return _parsed(name, _DEFINED.split(_text(name), maxsplit=1)[0])


@cache
def _text(name: str) -> str:
    return read_text(LIBRARY / name)


def _parsed(name: str, text: str) -> syntax.File:
    diagnostics = Diagnostics()
    file = parse(Source(f"std/{name}", text, in_library=True), diagnostics)
    diagnostics.raise_errors()
    return file
