import railspec
from tests.small_line import broken, call, changed, load, solve

NO_PASS_ROW = ("R1,rapid,Chidori,07:08,07:08,,pass,\n", "")


def test_a_missing_pass_is_interpolated_by_distance(tmp_path):
    result = solve(tmp_path, "", changed(NO_PASS_ROW, ("07:10,,2", "07:11,,2")))
    assert call(result, "R1", "Chidori")[:2] == ("07:08:30", "07:08:30")
    assert result.objective == 0


def test_a_pass_moves_no_further_than_the_rules_need(tmp_path):
    result = solve(tmp_path, "run >= 130s between Chidori and Daiba", changed(NO_PASS_ROW))
    assert (result.objective, call(result, "R1", "Chidori")[0]) == (0, "07:07:50")


def test_an_empty_platform_is_filled_with_a_free_one(tmp_path):
    result = solve(tmp_path, "", changed(("07:03,07:08,1", "07:03,07:08,"), ("07:06,2", "07:06,1")))
    assert (result.objective, call(result, "L1", "Benten")[2]) == (0, "2")


def test_where_no_filling_keeps_the_rules_check_reports_the_nearest(tmp_path):
    verdict = railspec.check(load(tmp_path, "run >= 125s for rapid", changed(NO_PASS_ROW)))
    assert {each[:2] for each in broken(verdict)} == {("running_time", "R1")}
    assert sum(each.shortfall for each in verdict.broken) == 10


def test_a_time_after_midnight_belongs_to_the_next_day(tmp_path):
    table = "train,service,station,arrival,departure\nN,local,Aoba,,23:58\nN,local,Benten,00:01,\n"
    assert call(solve(tmp_path, "", table), "N", "Benten")[0] == "24:01:00"
