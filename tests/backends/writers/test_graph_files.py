from xml.etree import ElementTree

import pytest
import yaml

from railspec.backends.writers.graph_dot import graph_dot
from railspec.backends.writers.graph_yaml import graph_yaml
from railspec.graph.model import TRUE, ChoiceKind, EventKind
from tests.backends.sketches import Sketch, two_trains
from tests.backends.writers.readers import run

NOT_QUITE_TEXT = [
    "no",
    "N",
    "Null",
    "~",
    "07:05",
    "1e3",
    "E5",
    "0o17",
    "1_000",
    "2024-01-05",
    ".inf",
    "<<",
    "3",
]
PUNCTUATED = ['a: "b" #c', "[x], {y}", "back\\slash\\N\\", "<b>&amp;</b>", "雲雀ヶ丘　𠮷田", "it's"]


@pytest.fixture(params=["C", "Python"])
def either_dumper(request, monkeypatch):
    if request.param == "Python":
        monkeypatch.delattr(yaml, "CSafeDumper", raising=False)


def with_every_kind_of_item():
    sketch, rule = Sketch(), {"rule": ("punctual", "/bay/line.rail", 7), "first": ("L1", "Aoba")}
    event = sketch.event(60, 120, 1e-7, EventKind.ARRIVAL, first=("L1", "Aoba"))
    option = sketch.choice(600, ChoiceKind.ALTERNATIVE, planned=False, **rule)
    sketch.arc(event, 0, -90, [option ^ 1, TRUE], **rule)
    sketch.row(5, events=[(2, event)], literals=[(-3, option ^ 1)], when=[option], **rule)
    sketch.clause([option, option ^ 1], **rule)
    return sketch.graph(-0.5)


def test_yaml_holds_every_item(either_dumper):
    call = {"trains": ["L1"], "stations": ["Aoba"]}
    origin = {"rule": "punctual", "source": "line_L7", **call}
    name, option = "punctual.line_L7.L1.Aoba", "option.punctual.line_L7.L1.Aoba"
    assert yaml.safe_load(graph_yaml(with_every_kind_of_item())) == {
        "format": "railspec-graph",
        "version": 1,
        "sources": [{"name": "line_L7", "file": "/bay/line.rail", "line": 7, "text": "punctual"}],
        "events": [
            {"name": "clock", "kind": "clock", "window": [0, 0], "planned": 0},
            {"name": "arr.L1.Aoba", "kind": "arrival", "window": [60, 120], "planned": 60, **call},
        ],
        "choices": [
            {"name": "always", "kind": "constant", "planned": True},
            {"name": option, "kind": "alternative", "planned": False, **origin},
        ],
        "arcs": [
            {
                "name": name,
                "from": "arr.L1.Aoba",
                "to": "clock",
                "gap": -90,
                "when": [f"not {option}"],
                **origin,
            }
        ],
        "rows": [
            {
                "name": f"{name}~2",
                "terms": [[2, "arr.L1.Aoba"], [-3, f"not {option}"]],
                "at_least": 5,
                "when": [option],
                **origin,
            }
        ],
        "clauses": [{"name": f"{name}~3", "at_least": 1, "of": [option, f"not {option}"], **origin}],
        "objectives": [{"constant": -0.5, "terms": [[1e-7, "arr.L1.Aoba"], [600, option]]}],
    }


def test_yaml_has_one_item_a_line(either_dumper):
    lines = graph_yaml(two_trains(station="雲雀ヶ丘")).splitlines()
    assert lines[:2] == ["format: railspec-graph", "version: 1"]
    assert lines.index("rows: []") - lines.index("arcs:") == 3
    assert lines[lines.index("arcs:") + 1].endswith("trains: [L101, R103], stations: [雲雀ヶ丘]}")


@pytest.mark.parametrize("name", [*NOT_QUITE_TEXT, *PUNCTUATED, " two\nlines\x00\x85 "])
def test_names_stay_text_in_yaml(either_dumper, name):
    text = graph_yaml(two_trains(station=name, path="undecodable\udcff.rail"))
    assert yaml.safe_load(text)["arcs"][0]["stations"] == [name]
    # PyYAML reads 1e3 as text even without quotes, but readers of YAML 1.2 do not.
    assert name not in NOT_QUITE_TEXT or f'stations: ["{name}"]' in text


def drawn_texts(graph, folder):
    source, picture = folder / "graph.dot", folder / "graph.svg"
    source.write_text(graph_dot(graph), encoding="utf-8")
    assert "rror" not in run("dot", "-Tsvg", source, "-o", picture)
    return [element.text for element in ElementTree.parse(picture).findall(".//{*}text")]


def test_dot_draws_every_item(tmp_path):
    assert set(drawn_texts(with_every_kind_of_item(), tmp_path)) == {
        *("clock", "00:00:00", "arr L1 Aoba", "00:01:00 to 00:02:00", "option L1 Aoba"),
        *("punctual -90s", "if not option L1 Aoba"),
        *("punctual", "sum >= 5", "if option L1 Aoba", "+2", "-3 not"),
        *("at least 1", "not"),
    }


def test_names_stay_text_in_dot(tmp_path):
    sketch = Sketch()
    for name in [*PUNCTUATED, "two\nlines\x00", "長" * 9000]:
        sketch.event(0, 1, first=("", name))
    assert {f"dep {name}" for name in [*PUNCTUATED, r"two\nlines\x00"]} <= set(
        drawn_texts(sketch.graph(), tmp_path)
    )
