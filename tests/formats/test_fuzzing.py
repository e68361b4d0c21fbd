import pytest

from tests.formats import fuzzing


@pytest.mark.parametrize(
    ("damage", "seeds"),
    [(fuzzing.spec, 12), (fuzzing.values, 2), (fuzzing.table, 8), (fuzzing.workbook, 8)],
)
def test_a_damaged_file_is_read_or_refused_with_no_traceback_and_no_hang(tmp_path, damage, seeds):
    assert any([fuzzing.is_refused(damage, seed, tmp_path) for seed in range(seeds)])  # noqa: C419
