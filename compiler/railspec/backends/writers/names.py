"""Names for a graph's items that lead back to the source, and are the same in every format."""

from __future__ import annotations

import re
from pathlib import PureWindowsPath

import numpy as np
from numpy.typing import NDArray

from railspec.backends.writers.stand_ins import stand_ins
from railspec.graph.arrays import Ints
from railspec.graph.model import (
    CLOCK,
    FIRST,
    RULE,
    SECOND,
    STATEMENT,
    ChoiceKind,
    EventKind,
    Graph,
    Label,
    Origins,
)

Texts = NDArray[np.object_]

# CBC takes 100 characters. The rest is room for the number that tells equal names apart.
_LONGEST_STEM = 91
# Readers take these for the start of a number: 1023M, e5, infrastructure, nanbu.
_LIKE_A_NUMBER = re.compile(r"\d|e[\de]|inf|nan", re.IGNORECASE)
_NO_LABEL = Label("", "")

_EVENT_WORDS = {
    EventKind.CLOCK: "clock",
    EventKind.ARRIVAL: "arr",
    EventKind.DEPARTURE: "dep",
    EventKind.PASS: "pass",
    EventKind.HELPER: "value",
}
_CHOICE_WORDS = {
    ChoiceKind.CONSTANT: "always",
    ChoiceKind.ORDER: "order",
    ChoiceKind.PLATFORM: "platform",
    ChoiceKind.MATCH: "same_platform",
    ChoiceKind.ALTERNATIVE: "option",
    ChoiceKind.CHANGE: "change",
}


def texts(items: list[str]) -> Texts:
    return np.array(items, np.object_)


def cited(origin: Origins) -> Ints:
    """The citation that each item leads back to: the statement that gave its value, or else its rule."""
    return np.where(origin[:, STATEMENT] >= 0, origin[:, STATEMENT], origin[:, RULE]).astype(np.int64)


def subjects(first: Label, second: Label) -> tuple[list[str], list[str]]:
    """The trains and the stations of two labels, each once."""
    trains, stations = (list(filter(None, dict.fromkeys(pair))) for pair in zip(first, second, strict=True))
    return trains, stations


class Names:
    """`constraints` names the arcs, then the rows, then the clauses.

    `words` holds the word for each train, station and rule, `files` that for each path, and `sources` that
    for each citation.
    """

    def __init__(self, graph: Graph) -> None:
        citations, labels = graph.legend.citations, graph.legend.labels
        origin = np.concatenate([graph.arcs.origin, graph.rows.origin, graph.clauses.origin])
        rules = np.concatenate(
            [each[:, RULE] for each in (origin, graph.events.origin, graph.choices.origin)]
        )
        rule_names = {rule: citations[rule].name for rule in set(rules.tolist()) - {-1}}
        self.words = stand_ins(
            filter(None, [*rule_names.values(), *(name for each in labels for name in each)])
        )
        self.files = _file_words([citation.path for citation in citations])
        self.sources = [f"{self.files[citation.path]}_L{citation.line}" for citation in citations]

        # Each table ends with the entry for "none", which -1 picks.
        self._rules = [self.words.get(rule_names.get(rule, ""), "") for rule in range(len(citations))] + [""]
        parts = {"": "", **{name: f".{word}" for name, word in self.words.items()}}
        self._trains = texts([parts[label.train] for label in (*labels, _NO_LABEL)])
        self._stations = texts([parts[label.station] for label in (*labels, _NO_LABEL)])

        events, choices = graph.events, graph.choices
        self.events = self._of_variables(events.kind, events.origin, _EVENT_WORDS, EventKind.HELPER)
        self.choices = self._of_variables(choices.kind, choices.origin, _CHOICE_WORDS, ChoiceKind.ALTERNATIVE)
        self.events[CLOCK], self.choices[0] = "clock", "always"
        table = np.repeat(np.arange(3), [len(graph.arcs), len(graph.rows), len(graph.clauses)])
        self.constraints = self._named(["arc", "row", "clause"], table, origin, rule_leads=True)

    def _of_variables(
        self, kind: Ints, origin: Origins, words: dict[EventKind, str] | dict[ChoiceKind, str], of_a_rule: int
    ) -> Texts:
        """Only what one rule brings into being bears that rule's name."""
        origin = origin.copy()
        origin[kind != of_a_rule, RULE] = origin[kind != of_a_rule, STATEMENT] = -1
        return self._named([word for _, word in sorted(words.items())], kind, origin, rule_leads=False)

    def _named(self, kinds: list[str], kind: Ints, origin: Origins, rule_leads: bool) -> Texts:
        count = len(self._rules)
        keys, which = np.unique(
            (kind * count + origin[:, RULE] + 1) * count + cited(origin) + 1, return_inverse=True
        )
        heads = []
        for key in keys.tolist():
            word, rule, source = (
                kinds[key // count**2],
                self._rules[key // count % count - 1],
                key % count - 1,
            )
            parts = ["" if rule and rule_leads else word, rule, self.sources[source] if source >= 0 else ""]
            head = ".".join(filter(None, parts))
            heads.append(f"_{head}" if _LIKE_A_NUMBER.match(head) else head)
        columns = [texts(heads)[which]]
        for words in (self._trains, self._stations):
            first, second = words[origin[:, FIRST]], words[origin[:, SECOND]]
            columns += [first, np.where(first == second, "", second)]
        stems = map("".join, zip(*(column.tolist() for column in columns), strict=True))
        return _numbered([stem[:_LONGEST_STEM] for stem in stems])


def _numbered(stems: list[str]) -> Texts:
    """Repeats get `~2`, `~3` and so on. A bare word gets `~1`, since a reader might take it for a keyword."""
    seen: dict[str, int] = {}
    for index, stem in enumerate(stems):
        seen[stem] = count = seen.get(stem, 0) + 1
        if count > 1 or "." not in stem:
            stems[index] = f"{stem}~{count}"
    return texts(stems)


def _file_words(paths: list[str]) -> dict[str, str]:
    """A file goes by its stem. Of several files with one stem, the later ones are numbered."""
    # A Windows path splits at both kinds of slash.
    stems = {path: PureWindowsPath(path).stem or "file" for path in paths}
    words = stand_ins(stems.values())
    files: dict[str, str] = {}
    for path, stem in stems.items():
        word, number = words[stem], 1
        while word in files.values():
            number += 1
            word = f"{words[stem]}_{number}"
        files[path] = word
    return files
