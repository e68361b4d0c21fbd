import pytest

from tests.small_line import LINE, changed, errors, load


def rule(condition, loop="for c in calls"):
    return f"rule r {{\n{loop}\nrequire {condition}\n}}"


def scenario(body):
    return f"scenario s {{\n{body}\n}}"


MISTAKES = {
    "dwell >= 30s at Diaba": "[Diaba] no station Diaba; did you mean Daiba?",
    "dwell >= 30s for rapd": "[rapd] no service or train rapd; did you mean rapid?",
    "dwell >= 30s at R1": "[R1] no station R1; R1 is a train",
    "dwel >= 30s": "[dwel] no limit `dwel`; did you mean `dwell`?",
    "dwell <= 30s": "[dwell <= 30s] `dwell` takes a least value; write `dwell >= 30s`",
    "dwell >= 90": "[90] this is a number, where a duration is needed; give it a unit: 90s or 90min",
    "let gap = 45\ndwell >= gap\nturnback >= gap": "[45] this is a number, where a duration is needed; "
    "give it a unit: 45s or 45min",
    "dwell >= 2m": "[2m] this is a distance, where a duration is needed; m is metres; for minutes write 2min",
    "run >= 95%": "[95%] this is a number, where a duration is needed; say of what, as in planned * 95%",
    "run >= planned / 0": "[0] division by zero",
    "dwell >= 30s between Aoba and Daiba": "[between Aoba and Daiba] `dwell` has no run, so `between` cannot "
    "narrow it; write `at Aoba, Daiba` to name stations",
    "lateness <= planned": "[planned] `planned` has no meaning here; in a limit on events write a fixed value, "
    "and in a rule write it like c.arr.planned",
    "waive not_early": "[not_early] not_early is part of what a plan is, and cannot be waived",
    "waive dwell": "[dwell] no rule dwell; did you mean dwell_time?",
    "waive dwell_time between Aoba and Daiba": "[between Aoba and Daiba] dwell_time has no run, so `between` "
    "cannot narrow it; write `at Aoba, Daiba` to name stations",
    "rule r { require L1.dep <= 08:00 }\nwaive r for L1": "[for L1] r ranges over no trains, so a qualifier "
    "cannot narrow it; waive the whole rule, or give it a `for`",
    "transfer L1 -> R1 at Chidori": "[R1] R1 passes Chidori, so nobody can change there; name a train that stops",
    "transfer L1 -> L1 at Benten": "[L1] a transfer needs two trains; name the train that waits",
    "let gap = gap + 1s": "[gap] gap is defined by itself; give it a value that does not use it",
    'timetable from "./timetable.csv"': '["./timetable.csv"] this table is already read, at line.rail:9; '
    "remove one of the two statements",
    "use std.crew.uk": "[std.crew.uk] the library has no std.crew.uk; write one of std.crew.eu, "
    "std.crew.hours, std.crew.japan, std.crew.us",
    rule("c.delay <= 3min"): "[delay] a call has no delay; write c.arr.delay or c.dep.delay",
    rule("c.arival <= 08:00"): "[arival] a call has no arival; did you mean arr?",
    rule(
        "c.platform != 2"
    ): '[2] this is a number, where a platform is needed; as a name it needs quotes: "2"',
    rule(
        "c.arr + c.dep <= 1h"
    ): "[c.arr + c.dep] two times cannot be added; add a duration such as 90s to a time",
    rule(
        "c.arr + 2km <= 08:00"
    ): "[2km] this is a distance, where a duration is needed; write a duration such as 90s or 2min30s",
    rule("c.station < Daiba"): "[c.station] this is a station, where an amount is needed; a name can only be "
    "compared, with ==, != or `in (A, B)`",
    rule("c.stops", "for c in call"): "[call] no collection call; did you mean calls?",
    rule("c.limit.dwel <= 1min"): "[dwel] no limit dwel; did you mean dwell?",
    rule(
        "c.stops", "for c in calls where c.arr > 07:00"
    ): "[c.arr] `where` may use only what is known before "
    "solving; move the condition into the requirement, as `require condition => …`, or use .planned",
    rule("a before b", "for a, b in calls"): "[a] `before` orders two runs or two stays, not a call; write "
    ".stay after a call",
    scenario("delay L1 at Daiba by 1min"): "[Daiba] L1 ends at Daiba, so it does not leave; delay L2",
    scenario("delay local at Aoba by 1min"): "[local] no train local; local is a service",
    scenario("cancel L1, L1"): "[L1] L1 is already cancelled; remove one of the two statements",
    scenario("close platform 3 at Aoba during 07:00..08:00"): "[3] Aoba has no platform 3; it has 1, 2",
    scenario("minimize delays"): "[delays] no name delays; did you mean delay?",
    scenario("maximize delay"): "[maximize delay] no statement `maximize`; write `minimize -(…)`",
}


@pytest.mark.parametrize("text", MISTAKES)
def test_a_mistake_gets_one_error_that_says_what_to_write(tmp_path, text):
    assert errors(tmp_path, text) == [MISTAKES[text]]


def underlined(found):
    return [each[1 : each.index("]")] for each in found]


def test_one_run_reports_syntax_names_types_and_tables_in_order(tmp_path):
    text = "dwell >= 30s at Diaba\nrun ≧ 1min\nturnback >= 4\n" + rule("c.foo and c.bar")
    found = errors(tmp_path, text, changed(("07:17,", "7.17,")))
    assert underlined(found) == ["Diaba", "≧", "4", "foo", "bar", ""]
    assert found[-1] == "[] 7.17 is not a time; write it with a colon, as in 07:17"


def test_a_train_with_a_bad_row_is_still_known_and_a_misspelt_one_is_not(tmp_path):
    table = changed(("07:17,", "7.17,"))
    text = scenario("delay L3 at Aoba by 1min\ncancel L33\ndelay R11 at Aoba by 1min\ndwell >= 1s for L3")
    assert errors(tmp_path, text, table)[1:] == [
        "[L33] no train L33; did you mean L3?",
        "[R11] no train R11; did you mean R1?",
    ]


def test_the_trains_of_a_bad_pattern_are_still_known(tmp_path):
    pattern = "pattern P { service local; calls Aoba, Diaba; run 9min; every 1h during 09:00..10:00 }\n"
    assert underlined(errors(tmp_path, pattern + scenario("cancel P_0900, L11"))) == ["Diaba", "L11"]


def test_a_missing_table_is_one_error(tmp_path):
    line = LINE.replace("timetable.csv", "other.csv")
    assert underlined(errors(tmp_path, scenario("cancel L1"), line=line)) == ['"other.csv"']


def test_what_a_missing_file_may_declare_gets_no_error(tmp_path):
    text = 'use "company.rail"\nhold <= gap\nwaive house_rule\ndwell >= 30'
    assert underlined(errors(tmp_path, text, overrides={"gap": "1s"})) == ['"company.rail"', "30"]


def test_the_uses_of_a_badly_declared_limit_get_no_error(tmp_path):
    text = "limit long hold <= period on calls\nlong hold <= 2min\n" + rule(
        "c.dep - c.arr <= c.limit.long_hold"
    )
    assert errors(tmp_path, text) == [
        "[period] no type of limit period; write one of duration, number, distance, time, curve"
    ]


def test_a_word_kept_for_later_may_be_the_users_own(tmp_path):
    text = "let overtime = delay\nlimit load <= number on calls\nload <= 2\n" + scenario("minimize overtime")
    assert load(tmp_path, text).scenarios == ("s",)


def test_japanese_names_get_suggestions(tmp_path):
    line, table = LINE.replace("Daiba", "雲雀ヶ丘"), changed().replace("Daiba", "雲雀ヶ丘")
    assert errors(tmp_path, "dwell >= 30s at 雲雀ケ丘", table, line) == [
        "[雲雀ケ丘] no station 雲雀ケ丘; did you mean 雲雀ヶ丘?"
    ]
