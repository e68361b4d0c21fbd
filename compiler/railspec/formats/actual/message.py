"""A GTFS Realtime message as bytes: protobuf, or its JSON or text form."""

from __future__ import annotations

import re
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING

from railspec.formats.text import decode
from railspec_dsl.diagnostics import Cell, Diagnostic, InputError, Place

if TYPE_CHECKING:
    from google.transit.gtfs_realtime_pb2 import FeedMessage

LARGEST_MESSAGE = 64 * 2**20
_SUFFIXES = (".pb", ".pbf", ".protobuf", ".bin", ".json", ".pbtxt", ".textproto", ".asciipb")
# The header comes first, and its first field is a version such as 2.0.
_BINARY = re.compile(rb"\n[\x80-\xff]*[\0-\x7f]\n[\x01-\x08][0-9]")
_JSON = re.compile(rb"(?:\xef\xbb\xbf)?\s*\{|\xff\xfe(?:\s\0)*\{\0")
_TEXT = re.compile(rb"(?:\xef\xbb\xbf)?(?:\s|#[^\n]*\n)*+header\s*:?\s*\{")


def is_realtime(path: Path, data: bytes) -> bool:
    """A download often has no ending to its name."""
    return path.suffix.lower() in _SUFFIXES or any(form.match(data) for form in (_BINARY, _JSON, _TEXT))


def bindings(place: Place | None = None) -> ModuleType:
    try:
        from google.transit import gtfs_realtime_pb2
    except ImportError:
        message = "GTFS Realtime needs the package gtfs-realtime-bindings"
        raise InputError([Diagnostic(message, place, "install railspec with the extra `realtime`")]) from None
    return gtfs_realtime_pb2


def parse_message(data: bytes, path: Path, named_at: Place | None = None) -> FeedMessage:
    message: FeedMessage = bindings(named_at).FeedMessage()
    from google.protobuf import json_format, text_format
    from google.protobuf.message import DecodeError

    def refusal(
        cause: str, hint: str = "name a feed of trip updates; if it is one, fetch it again"
    ) -> InputError:
        return InputError([Diagnostic(cause, Cell(str(path)), hint)])

    if len(data) > LARGEST_MESSAGE:
        raise refusal(
            f"this is larger than {LARGEST_MESSAGE // 2**20} MB", "check that it is the file you meant"
        )
    binary = _BINARY.match(data)
    try:
        if _JSON.match(data) and not binary:
            json_format.Parse(decode(data, str(path)), message, ignore_unknown_fields=True)
        elif _TEXT.match(data) and not binary:
            text_format.Parse(decode(data, str(path)), message, allow_unknown_extension=True)
        else:
            message.ParseFromString(data)
    except (json_format.ParseError, text_format.ParseError) as error:
        raise refusal(f"this is not GTFS Realtime: {str(error).splitlines()[0][:200]}") from None
    except (DecodeError, RecursionError, UnicodeDecodeError):
        raise refusal("this is not GTFS Realtime, or not a whole message") from None
    if not message.HasField("header"):
        raise refusal("this is not GTFS Realtime: it has no header" if data else "the file is empty")
    return message


def message_bytes(message: FeedMessage, as_json: bool) -> bytes:
    if as_json:
        from google.protobuf import json_format

        return f"{json_format.MessageToJson(message, ensure_ascii=False)}\n".encode()
    return bytes(message.SerializeToString())
