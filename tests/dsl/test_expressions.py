import ast
import random

import pytest

from railspec_dsl import syntax
from tests.dsl.reading import children, expression, read_expression, shown


@pytest.mark.parametrize(
    ("text", "tree"),
    {
        "a => b => c": "(a => (b => c))",
        "a or b => c <=> d => e": "(((a or b) => c) <=> (d => e))",
        "a => b if c else d": "(a => Conditional(c, b, d))",
        "not a before b and c": "((not (a before b)) and c)",
        "a < b <= c": "((a < b) and (b <= c))",
        "x + 1s in b.start..b.end - 1s or y": "(Membership((x + 1s), Interval(b.start, (b.end - 1s))) or y)",
        "x in (a)..(b)": "Membership(x, Interval(a, b))",
        "x not in (A, B,)": "(not Membership(x, [A B]))",
        "x in (A)": "Membership(x, [A])",
        "r.from.limit.in.not": "r.from.limit.in.not",
        "L101.at(Daiba).dep": "Apply(L101.at, [Daiba]).dep",
        '"222".at("North Quay")': 'Apply("222".at, ["North Quay"])',
        "1023M.at(S)": "Apply(1023M.at, [S])",
        "t == 1S25 or t == 1H30": "((t == 1S25) or (t == 1H30))",
        'c.platform == ""': '(c.platform == "")',
        "max（a，b）＜＝－３": "(Apply(max, [a b]) <= (- 3))",
        "sum(x for a, b in runs where p for c in calls)": (
            "Aggregate(sum, x, [For([a b], runs, p) For([c], calls, _)])"
        ),
        "1 +\n2 # two": "(1 + 2)",
    }.items(),
)
def test_tree(text, tree):
    assert shown(expression(text)) == tree


@pytest.mark.parametrize(
    ("text", "kind", "value"),
    [
        ("90s", "duration", 90),
        ("2min30s", "duration", 150),
        ("1h30min", "duration", 5400),
        ("1h5s", "duration", 3605),
        ("1.5min", "duration", 90),
        ("4.1min", "duration", 246),
        ("7:05", "time", 25500),
        ("07:15:30", "time", 26130),
        ("25:10", "time", 90600),
        ("2.5km", "distance", 2500),
        ("1.005km", "distance", 1005),
        ("800m", "distance", 800),
        ("007", "number", 7),
        ("0.30000000000000004", "number", 0.30000000000000004),
        ("50%", "number", 0.5),
        ("7%", "number", 0.07),
    ],
)
def test_quantity(text, kind, value):
    node = expression(text)
    assert (node.kind, node.value) == (kind, value)


def test_spans_take_in_the_brackets_of_operands():
    node = expression("(a + b) * (c)")
    assert (node.span.text, node.left.span.text) == ("(a + b) * (c)", "a + b")


def as_python(node):
    match node:
        case syntax.Binary():
            return f"({as_python(node.left)} {node.operator} {as_python(node.right)})"
        case syntax.Unary():
            return f"({node.operator} {as_python(node.operand)})"
        case syntax.Conditional():
            return f"({as_python(node.then)} if {as_python(node.condition)} else {as_python(node.otherwise)})"
    return node.span.text


def random_text(rng, depth):
    if depth == 0:
        return str(rng.randint(0, 4))
    form = rng.choice(
        ["({})", "- {}", "not {}", "{} if {} else {}"]
        + [f"{{}} {operator} {{}}" for operator in ("+", "-", "*", "/", "<", "==", ">=", "and", "or")]
    )
    return form.format(*(random_text(rng, rng.randrange(depth)) for _ in range(3)))


def value_in_python(text):
    try:
        return eval(text)
    except ZeroDivisionError:
        return "undefined"


def test_precedence_is_pythons():
    rng = random.Random(1)
    accepted = 0
    for _ in range(1500):
        text = random_text(rng, 5)
        try:
            ast.parse(text)
        except SyntaxError:
            continue
        accepted += 1
        assert value_in_python(as_python(expression(text))) == value_in_python(text), text
    assert accepted > 1000


def depth(node):
    return 1 + max(map(depth, children(node)), default=0)


@pytest.mark.parametrize("operator", ["and", "or", "+", "-", "<"])
def test_long_chains_stay_shallow_and_keep_their_value(operator):
    text = f" {operator} ".join(map(str, range(1, 501)))
    node = expression(text)
    assert depth(node) < 15
    assert eval(as_python(node)) == eval(text)
    assert node.span.text == text


@pytest.mark.parametrize(
    "text",
    ["not " * 100 + "a", "a" + ".b" * 5000, "f(" * 3000 + "a" + ")" * 3000, "a => " * 3000 + "a"],
    ids=len,
)
def test_deep_expressions_are_refused(text):
    node, errors = read_expression(text)
    assert node is None
    assert [each.message for each in errors] == ["this expression is more than 100 levels deep"]


def test_the_deepest_expression_is_read():
    assert depth(expression("not " * 99 + "a")) == 100
    assert shown(expression("(" * 3000 + "a" + ")" * 3000)) == "a"


def test_nested_chains_cannot_double_without_end():
    _, errors = read_expression("(a < " * 30 + "b" + " < c)" * 30)
    assert [each.message for each in errors] == ["this expression has more than 100,000 parts"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "expected a value"),
        ("2 min", "cannot read `2 min` as one value"),
        ("1; 2", "expected an operator or the end of the value, found `;`"),
        ("9" * 5000, "this number is too long"),
    ],
    ids=range(4),
)
def test_bad_values(text, message):
    node, errors = read_expression(text)
    assert node is None
    assert [each.message for each in errors] == [message]
