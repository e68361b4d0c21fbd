"""Ids and XML in which any name stays text."""

from __future__ import annotations

import re
from collections.abc import Iterable
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

# SUMO refuses or splits ids at most punctuation, and the dot is our own separator.
_NOT_IN_AN_ID = re.compile(r"[^\w-]")
_NOT_IN_XML = re.compile("[^\t\n\r\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")


def identifier(*names: str) -> str:
    """Letters of any script are kept and the rest is percent-encoded, so different names get different ids."""
    return ".".join(_NOT_IN_AN_ID.sub(_percent_encoded, name) for name in names)


def element(tag: str, children: Iterable[Element] = (), /, **attributes: str | float | None) -> Element:
    """An attribute that is None is left out. `from_` is written as `from`."""
    made = Element(
        tag, {key.rstrip("_"): _text(value) for key, value in attributes.items() if value is not None}
    )
    made.extend(children)
    return made


def document(root: Element) -> str:
    ElementTree.indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{ElementTree.tostring(root, encoding="unicode")}\n'


def _percent_encoded(match: re.Match[str]) -> str:
    return "".join(f"%{byte:02X}" for byte in match[0].encode("utf-8", "surrogatepass"))


def _text(value: str | float) -> str:
    if isinstance(value, str):
        return _NOT_IN_XML.sub("\ufffd", value)
    return f"{value:.3f}".rstrip("0").rstrip(".")
