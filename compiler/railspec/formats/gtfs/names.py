"""Short names for a feed's stations."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence

NEARLY_ALL = 0.8
_BOUND = r"(?:north|south|east|west|in|out)bound"
_LABEL = r"(?:platform|plat\.|track|gleis|gl\.|voie|quai|spoor|binario|peron|andén|vía|spår)"
_PLATFORM = re.compile(
    rf"(?:[\s,:\-–]+|\s*[(（])(?:{_BOUND}(?: platform)?|{_LABEL} ?(?:\d+[a-z]?|[a-z]))[)）]?$"
    r"|\s*[(（]?(?<!\d)\d+番(?:線|のりば|乗り場|ホーム)[)）]?$"
    r"|\s*[(（](?:上り|下り)[)）]$",
    re.IGNORECASE,
)
_JAPANESE_ENDINGS = ("駅", "停留場", "停留所", "電停")
# Without one of these, "5th Street" would be "5th".
_PARTS_OF_A_NAME = {"street", "st", "st.", "avenue", "ave", "av", "road", "rd", "san", "saint"}


def without_platform(name: str) -> str:
    """`Central Platform 2` and `東京 1番線` name platforms of Central and 東京."""
    return (_PLATFORM.sub("", name) or name) if len(name) < 200 else name


def shortened(names: Sequence[str], platform_names: Sequence[str] = ()) -> list[str]:
    """Drops words that nearly all stations, or nearly all their platforms, begin or end with."""
    words = [name.split() for name in names]
    others = [name.split() for name in dict.fromkeys(platform_names)]
    for _ in range(2):
        while shared := _shared_ending(words) or _shared_ending(others):
            shorter = [_without(each, shared) for each in words]
            if not _still_names(shorter, words):
                break
            words, others = shorter, [_without(each, shared) for each in others]
        words, others = [each[::-1] for each in words], [each[::-1] for each in others]
    short = [" ".join(each) for each in words]
    for ending in _JAPANESE_ENDINGS:
        if len(short) > 1 and sum(name.endswith(ending) for name in short) >= NEARLY_ALL * len(short):
            short = [name.removesuffix(ending).strip() or name for name in short]
    return short


def _shared_ending(names: Sequence[list[str]]) -> str | None:
    endings = Counter(each[-1] for each in names if len(each) > 1)
    for word, count in endings.most_common(1):
        if count >= max(3, NEARLY_ALL * len(names)) and word.casefold() not in _PARTS_OF_A_NAME:
            return word
    return None


def _without(words: list[str], ending: str) -> list[str]:
    """The word may have `Station` after it, in a name that is spelled out more than the others."""
    if len(words) > 2 and words[-2] == ending and words[-1].casefold() == "station":
        return words[:-2]
    return words[:-1] if len(words) > 1 and words[-1] == ending else words


def _still_names(shorter: Sequence[list[str]], longer: Sequence[list[str]]) -> bool:
    """`Stop 1` and `Stop 2` are better names than `1` and `2`."""
    changed = [" ".join(new) for new, old in zip(shorter, longer, strict=True) if new != old]
    distinct = len(set(map(tuple, shorter))) == len(set(map(tuple, longer)))
    return distinct and not any(name.isdigit() or (name.isascii() and len(name) < 2) for name in changed)
