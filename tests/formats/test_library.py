"""A spec gets only the parts of the library that it mentions."""

import pytest

from railspec.formats.library import core_files
from railspec_dsl import syntax


def declared(texts, kind):
    return [each for file in core_files(texts) for each in file.statements if isinstance(each, kind)]


def rules(*texts):
    return {each.name.text for each in declared(texts, syntax.Rule)}


@pytest.mark.parametrize(
    ("text", "rule"),
    [
        ('units from "u.csv"', "past_shunting"),
        ('ｕｎｉｔｓ from "u.csv"', "task_due"),
        ("waive task_due", "task_due"),
        ("minimize delay + changed_units", "has_unit"),
        ("suspend during 07:00..08:00", "restart_first"),
        ("minimize overflow", "restart_first"),
        ("allow crew changes", "has_driver"),
        ('duties from "d.csv"', "has_driver"),
    ],
)
def test_a_part_is_read_where_it_is_mentioned(text, rule):
    assert rule in rules("line A {}", text)
    assert rule not in rules("line A {}", f"# {text}")
    assert rule in rules(f"# A comment\r{text}")


def test_every_limit_is_always_there():
    assert [each.span.text for each in declared([], syntax.Limit)] == [
        each.span.text for each in declared(None, syntax.Limit)
    ]
