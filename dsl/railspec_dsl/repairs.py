"""Guesses at what a faulty statement was meant to be. A guess is offered only if the grammar takes it."""

from __future__ import annotations

from collections.abc import Callable

from railspec_dsl.automaton import find_failure
from railspec_dsl.diagnostics import closest, name_key
from railspec_dsl.grammar import BLOCKS, END
from railspec_dsl.lexer import quoted, tokenize
from railspec_dsl.literals import Problem, count_names, read_quantity
from railspec_dsl.name_repairs import keyword_read_as_name, name_read_as_keyword, unquoted_name
from railspec_dsl.statement_kinds import BOUNDS, homes, keywords
from railspec_dsl.stuck import Explanation, Stuck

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


def _missing_keyword(stuck: Stuck) -> Explanation | None:
    token, at = stuck.found, stuck.position
    if token is None or not (token.kind == "quantity" or token.text == "planned"):
        return None
    is_setting = stuck.start == "setting" and ">=" in stuck.expected and "+" not in stuck.expected
    if is_setting or (stuck.failure.terminals == ["transfer", "NAME"] and not token.text.isdigit()):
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


def _missing_from(stuck: Stuck) -> Explanation | None:
    """`timetable "a.csv"` and `timetable form "a.csv"`"""
    at = stuck.position
    if stuck.start != "setting" or len(stuck.tokens) != at + 1 or stuck.tokens[at].kind != "string":
        return None
    if at == 1 or (at == 2 and closest(stuck.tokens[1].text, ["from"])):
        hint = f"write `{stuck.tokens[0].text} from {stuck.span(at).text}`"
        return stuck.error("a file is named with `from`", hint, 1, at)
    return None


def _dash_for_range(stuck: Stuck) -> Explanation | None:
    """`07:00-09:00` and `platforms 1-4`"""
    if ".." not in stuck.expected:
        return None
    at = stuck.position - 2 if "+" in stuck.expected else stuck.position
    if not 0 < at < len(stuck.tokens) - 1 or not stuck.tokens[at].spells("-"):
        return None
    first, last = stuck.tokens[at - 1].text, stuck.tokens[at + 1].text
    is_range = (
        ":" in first and ":" in last if "+" in stuck.expected else isinstance(count_names(first, last), list)
    )
    if not is_range:
        return None
    as_name = (
        "" if "+" in stuck.expected else f", or {quoted(stuck.span(at - 1, at + 1).text)} if it is a name"
    )
    return stuck.error("a range is written with `..`", f"write `{first}..{last}`{as_name}", at - 1, at + 1)


def _value_after_qualifiers(stuck: Stuck) -> Explanation | None:
    has_value = any(each in BOUNDS for each in stuck.failure.terminals)
    if stuck.start != "setting" or has_value or not (stuck.found and stuck.found.spells(*BOUNDS)):
        return None
    return stuck.error(
        "the value comes before `at`, `between`, `for` and `during`",
        "write it like `headway departure >= 90s at Daiba`",
    )


# The first that has an explanation gives it.
REPAIRS: tuple[Callable[[Stuck], Explanation | None], ...] = (
    _foreign_comment,
    _misspelt_statement,
    _broken_quantity,
    _dash_for_range,
    _wrong_sign,
    _missing_from,
    _misspelt_keyword,
    keyword_read_as_name,
    name_read_as_keyword,
    _missing_keyword,
    _value_after_qualifiers,
    unquoted_name,
    _wrong_sign_among_other_faults,
)
