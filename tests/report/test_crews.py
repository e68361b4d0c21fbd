import json
from dataclasses import replace

import pytest

from railspec.plan.result_files import stale_plan_warnings, write_result
from railspec.railway.roster import Work
from railspec.report.as_json import result_json
from railspec.report.crews.options import option_folders, option_result
from railspec.report.crews.orders import orders
from railspec.report.page import report_html
from railspec.report.terminal import result_text
from railspec_dsl.diagnostics import InputError
from tests.report.crew_plans import MARKUP, duty, recrewed
from tests.report.railways import at
from tests.report.test_browser import page, shown  # noqa: F401


def test_the_terminal_gives_orders_shortfalls_and_measures():
    assert f"""
1 changed duty:
  佐藤  does not drive L2 from C to A, which is cancelled
        does not drive L3 from A to C

No driver for:
  L3 from A 07:30 to C 07:40: no crew is at A by then

Option 休憩: fewest_changes = 12, the bound is 2
  Stranded:
    {MARKUP} ends at C instead of A
  Holds:
    Hold L3 at A 2min longer

                  Main plan  休憩
Uncovered pieces          1     0
Stranded crews            0     1
Riding                   0s    0s
Changeover slack    1min30s  2min
""" in result_text(recrewed())


def test_orders_run_from_the_first_new_stint_to_the_last():
    solved = recrewed()
    one, two, three, four = solved.crews[0].duties[0].planned
    ride = Work("L8", 2, 0, at(12), at(22.5), drives=False, as_planned=False)

    def told(*work):
        return orders(duty("D1", work, [one, two, three, four]), solved.crews[0], solved.network)

    assert told(one, two, three, four) == []
    assert told(one, ride, three, four)[1:] == [
        "rides L8 from C 07:12 to A 07:22:30",
        "goes on as planned with L3 and L4",
    ]
    assert told(one)[-1] == "signs off at C 07:10"
    assert told()[-1] == "has no work left"


def test_json_has_each_plan():
    own, option = json.loads(json.dumps(result_json(recrewed("a/b"))))["crews"]
    assert (own["option"], own["folder"], option["option"], option["folder"]) == (None, None, "a/b", "a_b")
    piece = {"train": "L3", "from": "A", "to": "C", "departure": "07:30:00", "arrival": "07:40:00"}
    assert own["uncovered"] == [piece | {"reason": "no crew is at A by then"}]
    assert option["duties"][1] == {
        "crew": MARKUP,
        "reserve": True,
        "changed": True,
        "stranded": True,
        "home": "A",
        "ends_at": "C",
        "orders": ["drives L3 from A 07:32 to C 07:42"],
        "pieces": [
            piece | {"departure": "07:32:00", "arrival": "07:42:00", "role": "drive", "as_planned": False}
        ],
    }


def test_option_folders_are_safe_and_distinct():
    own, option = recrewed().crews
    names = ["../up", "UP", "..", "plan.csv", "nul", "休憩 優先", "x" * 300]
    folders = option_folders([own, *(replace(option, name=name) for name in names)])
    assert folders == ["", "up", "UP-2", "option", "plan_csv", "nul_", "休憩_優先", "x" * 60]


def test_an_option_is_optimal_only_where_the_trains_are_settled():
    solved = recrewed()
    proved = replace(solved.crews[1], status="optimal")
    for_crews = replace(solved, objective_text="fewest_changes")
    results = (for_crews, replace(for_crews, bound=None), solved)
    claims = [(own.status, own.bound) for each in results for own in [option_result(each, proved)]]
    assert claims == [("optimal", 2), ("feasible", None), ("feasible", None)]


def test_each_option_has_its_own_files(tmp_path):
    written = write_result(recrewed(), tmp_path, [])
    files = ("plan.csv", "duties.csv", "report.html")
    assert written == [tmp_path / folder / name for folder in ("", "休憩") for name in files]
    plan, duties, _, held, called_out, report = (path.read_text(encoding="utf-8") for path in written)
    assert ("L3,local,A,,07:30:00" in plan, "L3,local,A,,07:32:00" in held) == (True, True)
    assert ("L3" in duties, f"{MARKUP},L3,A,C,drive" in called_out) == (False, True)
    assert "<title>Line 1: incident, option 休憩</title>" in report

    assert stale_plan_warnings(recrewed(), tmp_path) == ()
    for later, stale in ((recrewed("other"), written[4]), (replace(recrewed(), crews=()), written[1])):
        (warning,) = stale_plan_warnings(later, tmp_path)
        assert warning.message.startswith(f"{stale} is not from this run")


def test_nothing_is_written_unless_every_option_can_be(tmp_path):
    (tmp_path / "休憩").write_text("a file")
    with pytest.raises(InputError, match="is a file, not a folder"):
        write_result(recrewed(), tmp_path, [])
    assert [path.name for path in tmp_path.iterdir()] == ["休憩"]


def test_the_page_compares_the_plans(page, tmp_path):  # noqa: F811
    problems = []
    page.on("pageerror", lambda error: problems.append(error))
    path = tmp_path / "report.html"
    path.write_text(report_html(recrewed()), encoding="utf-8")
    page.goto(path.as_uri())
    own, option = ".crew-plan:nth-child(1)", ".crew-plan:nth-child(2)"

    assert shown(page, "#crew-measures .best") == ["0", "0", "2min"]
    assert shown(page, f"{own} .crew-name") == ["L3: no driver"]
    assert shown(page, f"{option} .crew-name") == [MARKUP]
    assert shown(page, f"{option} .labels button") == ["佐藤", MARKUP]
    assert page.locator(f"{option} .planned-stint").count() == 4
    dashes = "(lines) => lines.map((line) => getComputedStyle(line).strokeDasharray !== 'none')"
    assert page.eval_on_selector_all(f"{option} .piece", dashes) == [True, True, False]

    page.locator(f"{option} .labels button").last.click()
    assert shown(page, ".labels .faded") == ["佐藤", "佐藤"]
    opening = shown(page, f"{own} svg > text")
    page.get_by_label("Show less time").click()
    assert opening != shown(page, f"{own} svg > text") == shown(page, f"{option} svg > text")
    assert (problems, page.locator("img").count()) == ([], 0)
