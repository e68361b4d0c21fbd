"""Public files, with the counts that their notes give."""

from dataclasses import replace
from pathlib import Path

import pytest

from railspec.formats.oudia import import_oudia
from railspec.formats.oudia.importer import read_oudia
from tests.formats.survey.published import assert_passes_check

DATA = Path(__file__).resolve().parents[4] / "shared" / "data" / "oudia"
pytestmark = pytest.mark.skipif(not DATA.is_dir(), reason="the public files are not in ../shared/data/oudia")


@pytest.mark.parametrize(
    ("name", "dia", "trains"),
    [
        ("hanshin-main-2016.oud", None, 792),
        ("oudiasecond-sample.oud2", "日中パターンダイヤ", 8),
    ],
)
def test_counts_and_check(name, dia, trains, tmp_path):
    result = import_oudia(DATA / name, dia)
    assert len(assert_passes_check(result, tmp_path).timetable.trains) == trains
    assert result.diagnostics == ()
    assert dia or ("single" not in result.spec and "quadruple" not in result.spec)


def test_senzan_is_single_track(tmp_path):
    result = import_oudia(DATA / "jr-senzan-2023.oud2")
    assert (result.counts["trains"], result.counts["turnbacks"], result.counts["single_sections"]) == (
        104,
        0,
        19,
    )
    assert "only 4853M and 4854M meet" in result.spec
    assert_passes_check(
        replace(result, spec=result.spec.replace("# single ", "single ")), tmp_path, notes=True
    )


def test_the_sample_s_links_all_pair():
    reading = read_oudia(DATA / "oudiasecond-sample.oud2")
    assert (len(reading.published.trips), len(reading.published.stations)) == (2582, 89)
    turnbacks = sum(each.turns_into is not None for each in reading.published.trips)
    assert f" {2438 - turnbacks:,} links " in reading.remarks[-1]
