"""Names that tell stations and trains apart."""

from __future__ import annotations

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence

from railspec.railway.clock import clock_time
from railspec_dsl.diagnostics import name_key

SHORT_NAME = 12  # characters of a station's name within a train's
_JOINERS = "\u200c\u200d"  # invisible, but part of the spelling in Persian and Indian scripts


def tidy(text: str) -> str:
    """On one line, with single spaces and nothing invisible."""
    visible = "".join(
        each
        for each in text
        if each.isspace() or each in _JOINERS or unicodedata.category(each) not in ("Cc", "Cf", "Cs")
    )
    return " ".join(visible.split())


def unique(*choices: Sequence[str]) -> list[str]:
    """Each takes the first of its choices that is given and that no other shares; failing all, a number."""
    names = [""] * len(choices[0])
    taken: set[str] = set()
    for choice in choices:
        keys = {index: name_key(name) for index, name in enumerate(choice) if name and not names[index]}
        shared = Counter(keys.values())
        for index, key in keys.items():
            if shared[key] == 1 and key not in taken:
                names[index] = choice[index]
                taken.add(key)
    numbers: Counter[str] = Counter()
    for index, stem in enumerate(choices[-1]):
        while not names[index]:
            numbers[stem] += 1
            if name_key(name := f"{stem}_{numbers[stem]}") not in taken:
                names[index] = name
                taken.add(name_key(name))
    return names


def one_word(station: str) -> str:
    """One word: as much of the name as fits, or its initials if that would be too little."""
    words = re.findall(r"\w+", station) or ["train"]
    fitting = [count for count in range(1, len(words) + 1) if len("".join(words[:count])) <= SHORT_NAME]
    label = "".join(words[: max(fitting, default=1)])
    return "".join(word[0] for word in words).upper() if len(label) < 4 and len(words) > 2 else label


def hour_and_minute(seconds: int) -> str:
    return clock_time(seconds)[:-3].replace(":", "")
