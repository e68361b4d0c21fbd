"""Guesses at faults to do with names: missing quotes, and words taken for keywords or the other way round."""

from __future__ import annotations

from railspec_dsl.automaton import find_failure
from railspec_dsl.grammar import table
from railspec_dsl.lexer import Token, quoted
from railspec_dsl.stuck import Explanation, Stuck

_MOST_TOKENS_IN_NAME = 12


def keyword_read_as_name(stuck: Stuck) -> Explanation | None:
    """The real fault is just before the keyword: a comma too many, or something left out."""
    at = stuck.position - 1
    if at < 1 or stuck.failure.terminals[at] not in ("NAME", "WORD"):
        return None
    token = stuck.tokens[at]
    is_keyword = _is_keyword(token)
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


def name_read_as_keyword(stuck: Stuck) -> Explanation | None:
    for at in range(stuck.position - 1, max(stuck.position - 3, 0), -1):
        word = stuck.failure.terminals[at]
        if word.islower() and stuck.parses(at, at, quoted(word)):
            hint = f"write what follows it, or {quoted(word)} if it is a name"
            return stuck.error(f"`{word}` is read as a keyword here", hint, at)
    return None


def unquoted_name(stuck: Stuck) -> Explanation | None:
    """`North Quay`, `Shin-Osaka`, `St. Mary's` or `data/timetable.csv`."""
    first = _start_of_name(stuck)
    if first is None:
        return None
    for last in range(stuck.position, min(first + _MOST_TOKENS_IN_NAME, len(stuck.tokens))):
        if not _may_be_in_name(stuck, last):
            return None
        text = stuck.span(first, last).text
        corrected = stuck.replaced(first, last, quoted(text))
        failure = find_failure(stuck.start, corrected)
        # A second fault may follow, as in `single North Quay -- South Quay`.
        if failure and (
            failure.position <= first + 2 or failure.terminals[first + 1] in ("(", ".", "-", "/")
        ):
            continue
        message, hint = f"`{text}` needs quotes", f"write {quoted(text)}"
        only_words = last > first and all(each.kind != "sign" for each in stuck.tokens[first : last + 1])
        if only_words and stuck.expected & {"+", ","}:
            between = "an operator" if "+" in stuck.expected else "a comma"
            message, hint = f"`{text}` is not one name", f"put {between} between, or write {quoted(text)}"
        return stuck.error(message, hint, first, last)._replace(corrected=corrected, meant_name=text)
    return None


def _start_of_name(stuck: Stuck) -> int | None:
    if stuck.found is None:
        return None
    if stuck.failure.terminals[-1:] == ["NAME"]:
        previous = stuck.tokens[stuck.position - 1]
        misplaced_operand = "+" in stuck.expected and (
            stuck.found.kind == "quantity" or _is_keyword(previous)
        )
        return None if previous.kind == "string" or misplaced_operand else stuck.position - 1
    if "QUANTITY" not in stuck.expected and stuck.expected & {"NAME", "STRING"}:
        return stuck.position
    return None


def _may_be_in_name(stuck: Stuck, position: int) -> bool:
    token = stuck.tokens[position]
    if token.kind == "string" or token.starts_line or token.spells(",", "{", ":"):
        return False
    if token.spells(".."):
        return "STRING" in stuck.expected and "+" not in stuck.expected
    if stuck.expected == {"STRING"} or stuck.touches_previous(position) or token.spells("(", "&", "on", "of"):
        return True
    return token.kind != "sign" and not _is_keyword(token)


def _is_keyword(token: Token) -> bool:
    return token.kind == "word" and token.text in table().literals
