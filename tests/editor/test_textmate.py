import json
import re
from pathlib import Path

from railspec_dsl.grammar import table

FOLDER = Path(__file__).parents[2] / "dsl/editors/vscode"
GRAMMAR = json.loads((FOLDER / "railspec.tmLanguage.json").read_text(encoding="utf-8"))
PATTERNS = {
    each["name"].removesuffix(".railspec"): each.get("match")
    for each in GRAMMAR["patterns"]
    if "name" in each
}


def test_it_colours_the_keywords_of_the_grammar_and_no_other_word():
    coloured = {
        word
        for name in ("keyword.control", "keyword.operator.word")
        for word in re.search(r"\(\?:(.*?)\)", PATTERNS[name])[1].split("|")
    }
    assert coloured == {each for each in table().literals if each.isalpha()}


def test_it_colours_every_operator_whole():
    signs = {each for each in table().literals if not each.isalpha()} - set("(){},.")
    assert {each for each in signs if re.match(PATTERNS["keyword.operator"], each)[0] == each} == signs


def test_a_keyword_or_a_number_inside_a_name_is_not_coloured():
    text = "at 駅at stationX 1023M L101 07:15..25:10:30 2min30s 2.5km 50%"
    assert re.findall(PATTERNS["keyword.control"], text) == ["at"]
    assert re.findall(PATTERNS["constant.numeric"], text) == ["07:15", "25:10:30", "2min30s", "2.5km", "50%"]


def test_the_extension_names_files_that_exist():
    manifest = json.loads((FOLDER / "package.json").read_text(encoding="utf-8"))
    (language,), (grammar,) = manifest["contributes"]["languages"], manifest["contributes"]["grammars"]
    assert grammar["scopeName"] == GRAMMAR["scopeName"]
    assert all(
        (FOLDER / each).is_file() for each in (manifest["main"], language["configuration"], grammar["path"])
    )
