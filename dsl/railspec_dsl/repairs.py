"""Guesses at what a faulty statement was meant to be. A guess is offered only if the grammar takes it."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from railspec_dsl.automaton import Failure, find_failure
from railspec_dsl.diagnostics import Diagnostic, Source, Span, closest, name_key
from railspec_dsl.grammar import BLOCKS, END, table
from railspec_dsl.lexer import Token, quoted, tokenize
from railspec_dsl.literals import Problem, read_quantity
from railspec_dsl.statement_kinds import BOUNDS, homes, keywords

_LONGEST_NAME = 12  # tokens
_SLIPS: dict[str, tuple[str, ...]] = {
    **dict.fromkeys(("≥", "≧"), (">=",)),
    **dict.fromkeys(("≤", "≦", "=<", "<"), ("<=",)),
    **dict.fromkeys(("≠", "<>"), ("!=",)),
    **dict.fromkeys(("&&", "&", "∧"), ("and",)),
    **dict.fromkeys(("||", "|", "∨"), ("or",)),
    **dict.fromkeys(("!", "¬"), ("not",)),
    **dict.fromkeys(("→", "⇒", "-->", "==>", "—>", "–>", "―>", "‐>"), ("->", "=>")),
    **dict.fromkeys(("↔", "⇔", "<->"), ("--", "<=>")),
    **dict.fromkeys(("—", "–", "―", "‐", "ー", "――", "——", "‐‐", "ーー"), ("--", "..", "-")),
    **dict.fromkeys(("...", "…", "‥", "~", "〜"), ("..", "--")),
    **dict.fromkeys(("==", "==="), ("==", "=")),
    **dict.fromkeys(("=>", ">"), (">=", "->")),
    "=": ("==", "<="),
    "-": ("--", "->"),
    "->": ("--", "=>"),
    "×": ("*",),
    "÷": ("/",),
    "if": ("where",),
    "to": ("->", "--", "..", "into", "and"),
}


class Explanation(NamedTuple):
    """`corrected` lets the parser look for more errors. `meant_name` is a name that lacked its quotes."""

    diagnostic: Diagnostic
    corrected: list[Token] | None = None
    meant_name: str | None = None


class Stuck:
    """A statement, and the token at which it stopped making sense."""

    def __init__(self, source: Source, start: str, tokens: list[Token], failure: Failure) -> None:
        self.source, self.start, self.tokens, self.failure = source, start, tokens, failure
        self.position = failure.position
        self.expected = failure.expected
        self.found = tokens[self.position] if self.position < len(tokens) else None

    def span(self, first: int, last: int | None = None) -> Span:
        if first >= len(self.tokens):
            end = self.tokens[-1].end if self.tokens else 0
            return Span(self.source, end, end)
        return Span(self.source, self.tokens[first].start, self.tokens[first if last is None else last].end)

    def error(
        self, message: str, hint: str, first: int | None = None, last: int | None = None
    ) -> Explanation:
        return Explanation(
            Diagnostic(message, self.span(self.position if first is None else first, last), hint)
        )

    def replaced(self, first: int, last: int, text: str) -> list[Token]:
        """The statement with `text` for its tokens from `first` to `last`."""
        span = self.span(first, max(first, last))
        new = [token._replace(start=span.start, end=span.end, starts_line=False) for token in tokenize(text)]
        return [*self.tokens[:first], *new, *self.tokens[last + 1 :]]

    def parses(self, first: int, last: int, text: str) -> bool:
        return find_failure(self.start, self.replaced(first, last, text)) is None

    def touches_previous(self, position: int) -> bool:
        return (
            0 < position < len(self.tokens) and self.tokens[position - 1].end == self.tokens[position].start
        )


def _misspelt_statement(stuck: Stuck) -> Explanation | None:
    if stuck.start != "setting":
        return None
    word = stuck.tokens[0].text
    meant = closest(word, [keyword for block in BLOCKS for keyword in keywords(block)])
    if meant is None or meant == word:
        return None
    failures = [find_failure(f"{home}_statement", stuck.replaced(0, 0, meant)) for home in homes(meant)]
    if all(failure and failure.position < stuck.position + 2 for failure in failures):
        return None
    return stuck.error(f"no statement begins with `{word}`", f"did you mean `{meant}`?", 0)


def _foreign_comment(stuck: Stuck) -> Explanation | None:
    if stuck.found and stuck.found.kind == "sign" and stuck.found.text.startswith(("//", "/*")):
        return stuck.error("a comment begins with `#`", f"write `#` for `{stuck.found.text[:2]}`")
    return None


def _broken_quantity(stuck: Stuck) -> Explanation | None:
    """`90 s`, `2min 30s`, `.5km`, `1,5km` and `2㎞`."""
    tokens, at = stuck.tokens, stuck.position
    if stuck.found is None:
        return None
    after = (
        tokens[at + 1].text if stuck.touches_previous(at + 1) and tokens[at + 1].kind == "quantity" else ""
    )
    guesses = [(at, at + 1, "0." + after)] if stuck.found.spells(".") and after else []
    if stuck.failure.terminals[-1:] == ["QUANTITY"]:
        before = tokens[at - 1].text
        if stuck.found.spells(",") and after and stuck.touches_previous(at):
            is_thousands = len(after) - len(after.lstrip("0123456789")) == 3 and not after.endswith("km")
            guesses.append((at - 1, at + 1, before + ("" if is_thousands else ".") + after))
        for last in range(min(at + 3, len(tokens) - 1), at - 1, -1):
            joined = before + "".join(name_key(token.text) for token in tokens[at : last + 1])
            if not (before[-1].isdigit() and stuck.found.kind == "quantity"):
                guesses.append((at - 1, last, joined))
    for first, last, text in guesses:
        if [token.kind for token in tokenize(text)] != ["quantity"]:
            continue
        reading = read_quantity(text)
        if isinstance(reading, Problem) and not reading.hint.startswith("write `"):
            continue
        hint = reading.hint if isinstance(reading, Problem) else f"write `{text}`"
        error = stuck.error(f"cannot read `{stuck.span(first, last).text}` as one value", hint, first, last)
        return error._replace(
            corrected=None if isinstance(reading, Problem) else stuck.replaced(first, last, text)
        )
    return None


def _wrong_sign(stuck: Stuck, *, must_parse: bool = True) -> Explanation | None:
    if stuck.found is None or stuck.found.kind == "string":
        return None
    at = stuck.position
    for meant in _SLIPS.get(stuck.found.text, ()):
        if meant in stuck.expected and (not must_parse or stuck.parses(at, at, meant)):
            error = stuck.error(f"`{stuck.span(at).text}` cannot stand here", f"write `{meant}`")
            return error._replace(corrected=stuck.replaced(at, at, meant))
    return None


def _wrong_sign_among_other_faults(stuck: Stuck) -> Explanation | None:
    return _wrong_sign(stuck, must_parse=False)


def _misspelt_keyword(stuck: Stuck) -> Explanation | None:
    token, at = stuck.found, stuck.position
    if token is None or token.kind != "word":
        return None
    if token.starts_line and stuck.start == "rule_statement" and END in stuck.expected:
        meant = closest(token.text, keywords("rule"))
        if meant and not find_failure(stuck.start, stuck.replaced(at, at, meant)[at:]):
            return stuck.error(
                f"no statement in a rule begins with `{token.text}`", f"did you mean `{meant}`?"
            )
    meant = closest(token.text, sorted(each for each in stuck.expected if each.islower()))
    if meant and stuck.parses(at, at, meant):
        return stuck.error(f"`{token.text}` cannot stand here", f"did you mean `{meant}`?")
    return None


def _keyword_read_as_name(stuck: Stuck) -> Explanation | None:
    """The real fault is just before the keyword: a comma too many, or something left out."""
    at = stuck.position - 1
    if at < 1 or stuck.failure.terminals[at] not in ("NAME", "WORD"):
        return None
    token = stuck.tokens[at]
    is_keyword = token.kind == "word" and token.text in table().literals
    if stuck.tokens[at - 1].spells(","):
        next_statement = (
            token.starts_line and token.kind == "word" and stuck.parses(at - 1, len(stuck.tokens) - 1, "")
        )
        if (is_keyword and stuck.parses(at - 1, at - 1, "")) or (
            next_statement and (is_keyword or not token.indent)
        ):
            return stuck.error(
                f"this comma makes `{token.text}` part of the list", "remove the comma", at - 1
            )
    if is_keyword and stuck.parses(at, at - 1, "x"):
        missing = "a value" if "+" in stuck.expected else "a name"
        return stuck.error(f"{missing} is missing before `{token.text}`", f"write {missing} there", at)
    return None


def _name_read_as_keyword(stuck: Stuck) -> Explanation | None:
    for at in range(stuck.position - 1, max(stuck.position - 3, 0), -1):
        word = stuck.failure.terminals[at]
        if word.islower() and stuck.parses(at, at, quoted(word)):
            hint = f"write what follows it, or {quoted(word)} if it is a name"
            return stuck.error(f"`{word}` is read as a keyword here", hint, at)
    return None


def _missing_keyword(stuck: Stuck) -> Explanation | None:
    token, at = stuck.found, stuck.position
    if token is None or not (token.kind == "quantity" or token.text == "planned"):
        return None
    if ">=" in stuck.expected and stuck.start == "setting" and "+" not in stuck.expected:
        return stuck.error(f"an operator is missing before `{token.text}`", "write `>=`, `<=` or `=` there")
    fitting = [each for each in ("at", "by", "cost", "during") if each in stuck.expected]
    if token.text.isdigit():
        fitting = [each for each in fitting if each == "cost"]
    elif stuck.start == "setting":
        fitting = ["during"]
    for keyword in fitting:
        if stuck.parses(at, at - 1, keyword):
            return stuck.error(
                f"`{keyword}` is missing before `{token.text}`", f"write `{keyword} {token.text}`"
            )
    return None


def _unquoted_name(stuck: Stuck) -> Explanation | None:
    """`North Quay`, `Shin-Osaka`, `St. Mary's` or `data/timetable.csv`."""
    tokens, at, read = stuck.tokens, stuck.position, stuck.failure.terminals
    token = stuck.found
    if token is None or token.starts_line or token.kind == "string" or not token.text.isprintable():
        return None
    follows_name = read[-1:] == ["NAME"] and tokens[at - 1].kind != "string"
    if follows_name and "+" in stuck.expected and token.kind == "quantity":
        return None
    if not follows_name and ("QUANTITY" in stuck.expected or not stuck.expected & {"NAME", "STRING"}):
        return None
    first = at - 1 if follows_name else at
    for last in range(at, min(at + _LONGEST_NAME, len(tokens))):
        piece = tokens[last]
        is_spaced_sign = (
            piece.kind == "sign" and not stuck.touches_previous(last) and not piece.spells("(", "&", "..")
        )
        is_keyword = (
            piece.kind == "word" and piece.text in table().literals and not stuck.touches_previous(last)
        )
        if (
            piece.kind == "string"
            or piece.spells(",", "{")
            or is_spaced_sign
            or is_keyword
            or piece.starts_line
        ):
            return None
        text = stuck.span(first, last).text
        repaired = stuck.replaced(first, last, quoted(text))
        failure = find_failure(stuck.start, repaired)
        # A second name of the same kind may follow, as in `single North Quay -- South Quay`.
        if not failure or (failure.position > first + 2 and failure.terminals[first + 1].strip("(.-/")):
            in_list = (
                follows_name
                and "," in stuck.expected
                and all(each.kind != "sign" for each in tokens[at : last + 1])
            )
            hint = f"write {quoted(text)}" + (", or put commas between names" if in_list else "")
            error = stuck.error(f"`{text}` needs quotes", hint, first, last)
            if in_list:
                error = stuck.error(f"`{text}` is not one name", hint, first, last)
            return error._replace(corrected=repaired, meant_name=text)
    return None


def _value_after_qualifiers(stuck: Stuck) -> Explanation | None:
    has_value = any(each in BOUNDS for each in stuck.failure.terminals)
    if stuck.start != "setting" or has_value or not (stuck.found and stuck.found.spells(*BOUNDS)):
        return None
    return stuck.error(
        "the value comes before `at`, `between`, `for` and `during`",
        "write it like `headway departure >= 90s at Daiba`",
    )


REPAIRS: tuple[Callable[[Stuck], Explanation | None], ...] = (
    _foreign_comment,
    _misspelt_statement,
    _broken_quantity,
    _wrong_sign,
    _misspelt_keyword,
    _keyword_read_as_name,
    _name_read_as_keyword,
    _missing_keyword,
    _value_after_qualifiers,
    _unquoted_name,
    _wrong_sign_among_other_faults,
)
