"""ASCII words for a user's names, in the few characters that every reader of LP and MPS files takes."""

from __future__ import annotations

import hashlib
import re
import unicodedata
from collections.abc import Iterable

LONGEST_WORD = 32
_PLAIN = re.compile(rf"[A-Za-z0-9_]{{1,{LONGEST_WORD}}}")
_ACCENTS = re.compile("[\u0300-\u036f]")
_SEPARATORS = re.compile("[^A-Za-z0-9_]+")
_DIGEST_LENGTH = 6


def stand_ins(names: Iterable[str]) -> dict[str, str]:
    """A different word for each name. A plain name is its own word.

    Accents are dropped and punctuation becomes `_`. Where more than that is lost, or two names would share a
    word, the word ends in a digest of the name, which is the same in every file.
    """
    distinct = set(names)
    words = {name: name for name in distinct if _PLAIN.fullmatch(name)}
    taken = set(words)
    for name in sorted(distinct - taken):
        letters = _ACCENTS.sub("", unicodedata.normalize("NFKD", name))
        word = readable = _SEPARATORS.sub("_", letters).strip("_")
        lossy = not letters.isascii() or not _PLAIN.fullmatch(word)
        attempt = 0
        while lossy or word in taken:
            word, lossy, attempt = _with_digest(readable, name + "\0" * attempt), False, attempt + 1
        words[name] = word
        taken.add(word)
    return words


def _with_digest(readable: str, name: str) -> str:
    digest = hashlib.sha256(name.encode(errors="backslashreplace")).hexdigest()[:_DIGEST_LENGTH]
    return f"{readable[: LONGEST_WORD - _DIGEST_LENGTH - 2]}_u{digest}".lstrip("_")


def printable(text: str) -> str:
    """The text on one line, with control characters and undecodable bytes written as escapes."""
    if text.isprintable():
        return text
    return "".join(
        each if each.isprintable() or unicodedata.category(each) == "Zs" else ascii(each)[1:-1]
        for each in text
    )
