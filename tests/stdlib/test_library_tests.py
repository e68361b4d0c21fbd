"""The project's own `test` blocks pass, and those of the library cover each of its rules both ways."""

import re
from pathlib import Path

import pytest

import railspec
from railspec.formats.spec_files import LIBRARY
from railspec.report.outcomes import outcome_text

ROOT = Path(__file__).parents[2]
FOLDERS = [*sorted((ROOT / "stdlib/tests").iterdir()), *sorted((ROOT / "specs").iterdir())]


def text_under(folder):
    return "".join(path.read_text(encoding="utf-8") for path in folder.rglob("*.rail"))


@pytest.mark.parametrize("folder", FOLDERS, ids=lambda path: path.name)
def test_a_folder_has_tests_and_they_pass(folder):
    outcomes = list(railspec.run_tests(folder))
    assert outcomes
    assert [outcome_text(each) for each in outcomes if not each.passed] == []


@pytest.mark.parametrize("standing", ["kept", "broken"])
def test_every_library_rule_is_expected_to_be(standing):
    rules = set(re.findall(r"^rule (\w+)", text_under(LIBRARY), re.MULTILINE))
    lists = re.findall(rf"^ +expect {standing} (.+)", text_under(ROOT / "stdlib/tests"), re.MULTILINE)
    # It is `prefer false`, so a plan keeps it only by cancelling nothing. Its passing test expects just that.
    exempt = {"cancelled_train"} if standing == "kept" else set()
    assert rules - {name for names in lists for name in names.split(", ")} == exempt
