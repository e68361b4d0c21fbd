"""Says why a statement did not parse, and what to write instead."""

from __future__ import annotations

from railspec_dsl.automaton import Failure
from railspec_dsl.diagnostics import Source
from railspec_dsl.grammar import END
from railspec_dsl.lexer import Token
from railspec_dsl.repairs import REPAIRS
from railspec_dsl.statement_kinds import listed
from railspec_dsl.stuck import Explanation, Stuck

EXAMPLES = {
    "access": "access In1, In2 run 4min",
    "actual": 'actual from "log.csv"',
    "after": 'after round1 from "out/round1"',
    "allow": "allow swaps at Daiba",
    "block": "block Aoba -> Benten during 07:00..07:30",
    "calls": "calls Aoba, Benten, Daiba",
    "cancel": "cancel L101, L103",
    "close": "close platform 2 at Daiba during 07:00..07:30",
    "crew": "crew reserve X1 at Aoba during 07:00..12:00",
    "delay": "delay L101 at Benten by 12min",
    "depot": "depot East at Daiba {",
    "dwell": "dwell 40s",
    "every": "every 10min during 06:00..23:00",
    "expect": "expect delay <= 2h",
    "for": "for c in calls where c.station == Daiba",
    "headshunt": "headshunt H1, H2",
    "let": "let gap = 90s",
    "limit": "limit headway departure >= duration on runs at dep default 0s",
    "line": "line Bay {",
    "minimize": "minimize delay",
    "now": "now 07:05",
    "option": "option rested minimize longest_spell",
    "pattern": "pattern Shuttle {",
    "plan": 'plan from "plan.csv"',
    "prefer": "prefer c.arr.delay <= 3min cost 600",
    "priority": "priority line",
    "quadruple": "quadruple Aoba -- Daiba",
    "require": "require c.dep - c.arr <= 5min",
    "restart": "restart first 2 trains within 30min then every 10min",
    "revised": 'revised from "plan.csv"',
    "route": "route In1, In2 -- S1..S16 takes 3min via North",
    "rule": 'rule short_stops "What the rule is for" {',
    "run": "run 4min, 5min",
    "scenario": "scenario incident {",
    "service": "service local",
    "services": "services rapid > local",
    "single": "single Aoba -- Daiba",
    "slow": "slow Aoba -> Benten by 1min during 07:00..07:30",
    "stabling": "stabling S1..S16 holds 2",
    "station": "station Daiba at 4.5km platforms 1, 2",
    "suppose": "suppose L101.at(Daiba).dep = 07:05",
    "suspend": "suspend during 14:46..16:26",
    "test": 'test "what it shows" {',
    "transfer": "transfer R103 -> L101 at Daiba wait <= 3min",
    "trust": "trust timetable",
    "turn": "turn L101 into L102 at Daiba",
    "unit": "unit class E8 for rapid, local",
    "use": 'use "company.rail"',
    "waive": 'waive short_stops for R104 "the reason"',
    "work": "work W1..W7 for cleaning, inspection",
}
_ALLOWED = (
    "rapid -> local at Daiba",
    "swaps at Daiba",
    "cancel for local cost 10min",
    "track changes",
    "crew changes",
    "unit changes",
)
_OPERATORS = {"+", "-", "*", "/", ".", "(", "==", "!=", "<", "<=", ">", ">=", "=>", "<=>"}
_OPERATORS |= {"and", "or", "not", "in", "before", "if"}
_DESCRIPTIONS = {"NAME": "a name", "WORD": "a word", "STRING": "text in quotes"}
_MULTILINE = ("rule_statement", "expression")
_CANNOT_FOLLOW = {
    "<=>": "put one of the two `<=>` in round brackets",
    "in": "put the test with `in` in round brackets, or join the tests with `and`",
}


def explain(source: Source, start: str, tokens: list[Token], failure: Failure) -> Explanation:
    stuck = Stuck(source, start, tokens, failure)
    unopened, unclosed = _unmatched_brackets(tokens)
    if stuck.position in unopened:
        return stuck.error("this `)` closes nothing", "remove it, or write the `(` that it closes")
    for repair in REPAIRS:
        if explanation := repair(stuck):
            return explanation
    unclosed = [position for position in unclosed if position < stuck.position]
    if unclosed and not tokens[-1].spells("{"):
        return stuck.error("this `(` is never closed", "write `)` where the bracket ends", unclosed[-1])
    return _expectation(stuck)


def _unmatched_brackets(tokens: list[Token]) -> tuple[list[int], list[int]]:
    unopened: list[int] = []
    unclosed: list[int] = []
    for position, token in enumerate(tokens):
        if token.spells("("):
            unclosed.append(position)
        elif token.spells(")") and unclosed:
            unclosed.pop()
        elif token.spells(")"):
            unopened.append(position)
    return unopened, unclosed


def _expectation(stuck: Stuck) -> Explanation:
    wanted = _wanted(stuck)
    hint = _hint(stuck)
    token = stuck.found
    if token is None:
        after = f" after `{stuck.span(stuck.position - 1).text}`" if stuck.tokens else ""
        return stuck.error(f"expected {wanted}{after}", hint)
    return stuck.error(f"expected {wanted}, found `{stuck.span(stuck.position).text}`", hint)


def _wanted(stuck: Stuck) -> str:
    expected = set(stuck.expected)
    if "QUANTITY" in expected:
        expected -= {"QUANTITY", "NAME", "(", "-", "not"}
        first = ["a value"]
    elif "+" in expected:
        expected -= _OPERATORS
        first = ["an operator"]
    else:
        first = [description for terminal, description in _DESCRIPTIONS.items() if terminal in expected]
        expected -= set(_DESCRIPTIONS)
        if "," in expected:
            expected.discard("..")
    end = "the end of the " + ("value" if stuck.start == "expression" else "statement")
    literals = [f"`{each}`" for each in sorted(expected - {END, "STRING"})]
    text = ["text in quotes"] if "STRING" in expected else []
    return listed([*first, *literals, *text, *([end] if END in expected and stuck.found else [])])


def _hint(stuck: Stuck) -> str:
    token, read = stuck.found, stuck.failure.terminals
    if token and token.spells("[", "]", "{") and "QUANTITY" in stuck.expected:
        return "write round brackets, as in `c.station in (Aoba, Daiba)`"
    if token and token.starts_line and stuck.start == "rule_statement" and END in stuck.expected:
        return "this line continues the one above, unless it begins with `for`, `let`, `prefer` or `require`"
    if token and token.text in _CANNOT_FOLLOW and token.text in read and "and" in stuck.expected:
        return _CANNOT_FOLLOW[token.text]
    if token and read[-1:] == ["NAME"] and stuck.tokens[stuck.position - 1].spells("not"):
        return "put `not` and what it applies to in round brackets"
    if (
        token
        and token.spells("where", ")")
        and ".." in stuck.expected
        and read[-4:] == ["(", "NAME", "in", "NAME"]
    ):
        return "write it like `count(c.last for c in calls where c.stops)`"
    if not token and read and read[-1] in _OPERATORS - {"<=", ">=", "."} and stuck.start not in _MULTILINE:
        return "to continue on the next line, put the whole value in round brackets"
    if token and token.spells("..") and ")" in stuck.expected:
        return "write an interval without brackets, as in `x in 07:00..09:00`, and a list of names in full"
    if ".." in stuck.expected and "+" in stuck.expected:
        as_list = ", or a list like `(Aoba, Daiba)`" if "in" in read else ""
        return f"write an interval like `07:00..09:00`{as_list}"
    if stuck.start == "expression":
        return "write a value like `90s`, `07:15` or `2 * gap`"
    if stuck.start == "setting" and stuck.tokens[0].spells("crew"):
        return "write it like `crew changeover >= 4min` or `crew relief at Daiba`"
    if read[:2] == ["crew", "relief"]:
        return "write it like `crew relief at Daiba, Gotou`"
    if read[:3] == ["let", "WORD", "of"]:
        return "write it like `let length of p in pieces = p.arr - p.dep`"
    if stuck.start == "setting":
        return "write it like `headway departure >= 90s at Daiba`"
    if read[:2] == ["allow", "cancel"]:
        return "write it like `allow cancel for local cost 10min`"
    if read[:1] == ["allow"] and "swaps" not in read:
        return "write " + listed([f"`allow {each}`" for each in _ALLOWED])
    if read[:3] == ["WORD", "from", "STRING"] and stuck.tokens[0].spells("demand"):
        return 'write it like `demand from "od.csv" during 07:00..09:00 share 20% rows are origins`'
    if read[:2] == ["WORD", "from"]:
        return f'write it like `{stuck.tokens[0].text} from "{stuck.tokens[0].text}.csv"`'
    example = EXAMPLES.get(stuck.tokens[0].text, 'timetable from "timetable.csv"')
    if read[:1] == ["single"] and stuck.start == "scenario_statement":
        example += " during 07:00..07:30"
    return f"write it like `{example}`"
