from pathlib import Path
from random import Random

import pytest
import yaml

import railspec
from railspec.report.page import report_html

SAMPLE = (Path(__file__).parent / "version-1.yaml").read_text(encoding="utf-8")
BOMB = "a0: &a0 [x, x, x, x]\n" + "".join(f"a{n + 1}: &a{n + 1} [{f'*a{n}, ' * 9}]\n" for n in range(20))


def errors(text, folder):
    (folder / "config.yaml").write_text(text, encoding="utf-8")
    with pytest.raises(railspec.InputError) as raised:
        railspec.simulate_config(folder / "config.yaml")
    return raised.value.diagnostics


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("version: 1", "version: 2", "`version` is 2, and this railspec reads up to 1"),
        ("railspec-sim", "railspec-graph", "`format` is not railspec-sim"),
        ("scenario: late", "scenaro: late", "`scenaro` is not a key here"),
        ("rank: 0", "rank: 0, rank: 1", "`rank` is given twice"),
        ("rank: 0", "rank: !!python/name:len ''", "`rank` has the tag"),
        ("rank: 0", "rank: *high", "`rank` refers to *high"),
        ("rank: 0", "rank: \x7f", "the file is not valid YAML"),
        ("rank: 0}", "rank: 0]", "the file is not valid YAML"),
        ("gap: 180", "gap: 3min", "`gap` must be a number, not `3min`"),
        ("gap: 180", "gap: 1e99", "`gap` must be from"),
        ("gap: 180, ", "", "`arcs` lacks the key `gap`"),
        ("from: clock", "from: 7", "`from` names no event: 7"),
        ("[not option 1]", "[not option 9]", "`when` names no choice: option 9"),
        (
            "[dep true no]",
            "[dep null no]",
            "`events` must name an arrival, a departure or a pass that no other",
        ),
        ('now: "07:00:00"', 'now: "07:61"', "`now` must be a time"),
        ('platform: "2"', 'platform: "9"', "`platform` names no platform of this station: 9"),
        ("count: 40", "count: .nan", "`count` must be a number"),
        ("count: 40", "count: 40, curve: 2", "`curve` must be from 1 to 1"),
        ("capacity: 100", "capacity: 0", "`capacity` must be above 0"),
        ("[2, 0.16]", "[1, 0.16]", "`curves` must have loads that rise"),
    ],
)
def test_an_error_names_the_key_and_the_line(old, new, message, tmp_path):
    (error,) = errors(SAMPLE.replace(old, new, 1), tmp_path)
    assert error.message.startswith(message)
    assert error.place.line == SAMPLE[: SAMPLE.index(old)].count("\n") + 1


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "is empty"),
        ("- 1", "is not a simulator config"),
        (f"{SAMPLE}---\n{SAMPLE}", "holds several documents"),
        (BOMB, "repeats too much by aliases"),
        ("a: &a [*a]", "is not defined before it"),
        ("[" * 50, "is nested too deeply"),
        (SAMPLE.replace("gap: 25440", "gap: 26440"), "has its rules only up to its `reach`"),
        (SAMPLE.replace("gap: 180", "gap: -180"), "would take its train back in time"),
    ],
    ids=lambda each: each[:25],
)
def test_a_file_that_cannot_be_run_is_refused(text, message, tmp_path):
    assert message in errors(text, tmp_path)[0].message


def test_every_error_of_a_list_is_reported(tmp_path):
    assert len(errors(SAMPLE.replace("gap: 20,", "gap: x,"), tmp_path)) == 4


def slots(value):
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(len(value)):
            yield value, key
            yield from slots(value[key])


def damaged(seed):
    random, document = Random(seed), yaml.load(SAMPLE, getattr(yaml, "CSafeLoader", yaml.SafeLoader))
    places = list(slots(document))
    holder, key = random.choice(places)
    alike = [
        other[name] for other, name in places if name == key and not isinstance(other[name], dict | list)
    ]
    if random.random() < 0.25:
        del holder[key]
    else:
        odd = [None, [], {}, "", -1, 0, 10**9, 0.5, "00:00", "9999:00", "clock"]
        holder[key] = random.choice(alike if alike and random.random() < 0.6 else odd)
    return yaml.dump(document, Dumper=getattr(yaml, "CSafeDumper", yaml.SafeDumper))


def test_random_damage_gives_a_report_or_an_error_with_a_place(tmp_path):
    path, outcomes = tmp_path / "config.yaml", set()
    for seed in range(40):
        path.write_text(damaged(seed), encoding="utf-8")
        try:
            outcomes.add(report_html(railspec.simulate_config(path))[:15])
        except railspec.InputError as error:
            outcomes.add(all(each.place for each in error.diagnostics))
    assert outcomes == {"<!doctype html>", True}
