"""Splits text into tokens, and spells names so that they read back as themselves."""

from __future__ import annotations

import re
import unicodedata
from typing import Literal, NamedTuple, cast

from railspec_dsl.grammar import table
from railspec_dsl.literals import Problem, read_quantity

TokenKind = Literal["word", "quantity", "string", "sign", "comment", "newline"]


class Token(NamedTuple):
    """`text` is a string's content, or else the token with full-width characters read as ASCII.

    `indent` is that of the token's line. A `sign` is anything else, whether or not the grammar has it.
    """

    kind: TokenKind
    text: str
    start: int
    end: int
    indent: int = 0
    starts_line: bool = False
    problem: Problem | None = None

    def spells(self, *texts: str) -> bool:
        """Whether this is one of these words or signs, and not in quotes."""
        return self.text in texts and self.kind != "string"


UNCLOSED_QUOTE = "this quote is never closed"

_AS_ASCII = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)} | str.maketrans("、､−", ",,-")
_JOINERS = "・･·゠゛゜\u200c\u200d"
_TOKEN = re.compile(
    r"""
      (?P<space>[^\S\r\n]+)
    | (?P<newline>\r\n?|\n)
    | (?P<comment>\#[^\r\n]*)
    | (?P<quantity>[0-9]\w*(?:[.:][0-9]\w*)*%?)
    | (?P<word>\w+)
    | (?P<string>")
    | (?P<misquoted>[“”„][^“”"\r\n]*[“”"] | [「『][^」』\r\n]*[」』] | (?<!\w)['‘’][^'‘’\r\n]*['‘’](?!\w))
    | (?P<sign>(?://|/\*)[^\r\n]* | <=> | <-> | --> | ==[=>] | [<>=!]= | =[<>] | <> | -[->] | \.{2,3}
              | && | \|\| | [—–―‐]+>? | .)
    """,
    re.VERBOSE,
)
_STRINGS = {
    '"': re.compile(r'"((?:[^"\\\r\n]|\\[^\r\n]?)*+)("?)'),
    "＂": re.compile(r'＂((?:[^"＂\\\r\n]|\\[^\r\n]?)*+)(["＂]?)'),
}


def tokenize(text: str) -> list[Token]:
    """Every character but white space is in exactly one token."""
    shape = _shape(text)
    tokens: list[Token] = []
    position = line_start = indent = 0
    starts_line = True
    while match := _TOKEN.match(shape, position):
        start, position = match.span()
        group = match.lastgroup
        if group == "space":
            continue
        if starts_line:
            indent = len(text[line_start:start].lstrip("\ufeff").replace("\u3000", "  ").expandtabs(4))
        written = text[start:position]
        content = written if written.isascii() else written.translate(_AS_ASCII)
        kind: TokenKind
        problem = None
        if group == "string":
            kind = "string"
            content, position, problem = _string(text, start)
        elif group == "misquoted":
            kind, content = "string", written[1:-1]
            problem = Problem("text goes in straight double quotes", f"write {quoted(content)}")
        elif group == "quantity":
            kind = "word" if read_quantity(content) is None else "quantity"
        else:
            kind = cast(TokenKind, group)
            if kind == "sign" and not content[0].isprintable():
                code = f"U+{ord(content[0]):04X} {unicodedata.name(content[0], '')}".strip()
                problem = Problem(f"there is an invisible character here ({code})", "remove it")
        tokens.append(Token(kind, content, start, position, indent, starts_line, problem))
        starts_line = kind == "newline"
        if starts_line:
            line_start = position
    return tokens


def is_bare_name(token: Token) -> bool:
    return token.kind == "word" or (token.kind == "quantity" and not re.search("[.:%]", token.text))


def quoted(name: str) -> str:
    """The name in quotes. No name in a file can hold a line end, so one is written as a space."""
    return '"' + re.sub(r"\r\n?|\n", " ", name).replace("\\", "\\\\").replace('"', '\\"') + '"'


def written_name(name: str) -> str:
    """The name as a file must spell it where only a name can stand.

    `222` stays bare there. In an expression it would be a number, so use `quoted` for those.
    """
    tokens = tokenize(name)
    bare = (
        len(tokens) == 1
        and (tokens[0].start, tokens[0].end) == (0, len(name))
        and is_bare_name(tokens[0])
        and tokens[0].text not in table().literals
    )
    return name if bare else quoted(name)


def _shape(text: str) -> str:
    """Text of the same length, in which a regular expression can tell what each character is for."""
    if text.isascii():
        return text
    letters = {
        ord(each): ord("x")
        for each in set(text)
        if each in _JOINERS or unicodedata.category(each).startswith("M")
    }
    return text.translate(_AS_ASCII | letters | {0xFEFF: ord(" ")})


def _string(text: str, start: int) -> tuple[str, int, Problem | None]:
    match = _STRINGS[text[start]].match(text, start)
    assert match is not None
    content = match[1]
    if match[2]:
        # Any other backslash is itself, as in a Windows path.
        return re.sub(r'\\(["\\])', r"\1", content), match.end(), None
    # Leaving a final brace out keeps the blocks around the string in step.
    content = re.sub(r"[{}｛｝]$", "", content.rstrip()).rstrip()
    hint = 'end the text with " on the same line'
    if re.search("[“”＂]", content):
        hint = 'end the text with a straight "'
    elif '\\"' in content:
        hint = '\\" is a quote inside the text; write \\\\ for a backslash'
    return content, start + 1 + len(content), Problem(UNCLOSED_QUOTE, hint)
