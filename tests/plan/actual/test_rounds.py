"""A round that comes `after` one with actual times."""

import pytest
from click.testing import CliRunner

import railspec
from railspec.cli.main import app
from railspec.plan.result_files import write_result
from tests.small_line import call, load

HEAD = "train,station,arrival,departure,activity\n"


def last_round(folder, *rounds):
    """Each round is its `now`, and the rows of its log if it has one. Every plan must pass `check`."""
    text = ""
    for number, (now, rows) in enumerate(rounds):
        statements = [f"now {now}", *[f'after r{number - 1} from "r{number - 1}"'] * bool(number)]
        if rows:
            (folder / f"{number}.csv").write_text(HEAD + rows)
            statements.append(f'actual from "{number}.csv"')
        text += f"scenario r{number} {{ {'; '.join(statements)} }}\n"
        spec = load(folder, text)
        result = railspec.solve(spec, scenario=f"r{number}")
        write_result(result, folder / f"r{number}", ())
        assert railspec.check(spec, scenario=f"r{number}", plan=folder / f"r{number}").passed
    return result


@pytest.mark.parametrize(
    ("later", "arrival"),
    [
        ([None], "07:40:00"),
        (["L1,Aoba,,07:00,\n", None], "07:40:00"),
        (["L3,Daiba,07:30,,\n", None], "07:30:00"),
    ],
)
def test_a_known_delay_lasts_until_a_newer_file_has_that_train(later, arrival, tmp_path):
    rounds = [(f"07:0{minute}", rows) for minute, rows in enumerate(["L3,Daiba,07:40,,\n", *later], 1)]
    assert call(last_round(tmp_path, *rounds), "L3", "Daiba")[0] == arrival


def test_a_record_stays_though_the_newer_file_has_dropped_it(tmp_path):
    fast = "L1,Aoba,,07:02,\nL1,Benten,07:03:30,,\n"
    result = last_round(tmp_path, ("07:04", fast), ("07:10", "L1,Benten,,07:09,\n"))
    assert call(result, "L1", "Benten")[:2] == ("07:03:30", "07:09:00")


@pytest.mark.parametrize("first", [True, False])
def test_a_turnback_that_was_given_up_stays_so(first, tmp_path):
    parting = ("07:23", "L1,Chidori,07:11,07:22,\nL2,Daiba,,07:20,\n")
    rounds = [parting, ("07:24", None)] if first else [("07:01", "L1,Aoba,,07:00,\n"), parting]
    assert not any(each.turns_into for each in last_round(tmp_path, *rounds).plan.trains)


@pytest.mark.parametrize("first", [True, False])
def test_a_skipped_stop_stays_a_pass(first, tmp_path):
    skipping = "L3,Aoba,,07:16,\nL3,Chidori,07:23,,pass\n"
    logs = [skipping, None] if first else ["L1,Aoba,,07:00,\n", skipping]
    plan = last_round(tmp_path, *zip(("07:01", "07:02"), logs, strict=True)).plan
    assert [each.stops for each in plan.trains[-1].calls] == [True, True, False, True]


@pytest.mark.parametrize("command", ["solve", "simulate"])
@pytest.mark.parametrize("folder", ["r0", "r1"])
def test_no_earlier_round_is_overwritten(command, folder, tmp_path):
    last_round(tmp_path, *((now, None) for now in ("07:01", "07:02", "07:03")))
    outcome = CliRunner().invoke(
        app, [command, str(tmp_path), "--scenario", "r2", "-o", str(tmp_path / folder)]
    )
    assert (outcome.exit_code, "plan.csv is an input" in outcome.output) == (2, True)
