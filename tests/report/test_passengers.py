from dataclasses import replace

from railspec.report.as_json import result_json
from railspec.report.page import report_html
from railspec.report.passengers import Shift, largest_shifts
from railspec.report.terminal import result_text
from tests.report.railways import for_passengers, overtaken


def with_least_delay(least_delay):
    solved = for_passengers()
    return replace(solved, passengers=replace(solved.passengers, least_delay=least_delay))


def test_the_terminal_gives_both_measures_of_both_plans():
    text = result_text(for_passengers())
    assert "Objective     inconvenience = 7,200 passenger-seconds (2 passenger-hours)" in text
    assert text.split("\n\n")[-1].splitlines() == [
        "Least-delay plan:",
        "  delay          180 s (3min)",
        "  inconvenience  9,000 passenger-seconds (2.5 passenger-hours)",
        "  stranded       0.5 passengers",
        "Passenger plan:",
        "  delay          360 s (6min)",
        "  inconvenience  7,200 passenger-seconds (2 passenger-hours)",
        "The passenger plan has 20% less inconvenience and 180 s (3min) more delay.",
    ]


def test_json_gives_both_plans_with_their_flows():
    passengers = result_json(for_passengers())["passengers"]
    measures = [(each["delay"], each["inconvenience"], each["stranded"]) for each in passengers.values()]
    assert (list(passengers), measures) == (["chosen", "least_delay"], [(360, 7200, 0), (180, 9000, 0.5)])
    first = {"origin": "A", "destination": "B", "passengers": 20, "loss": 1200, "stranded": 0}
    assert passengers["chosen"]["flows"][0] == first
    assert result_json(with_least_delay(None))["passengers"]["least_delay"] is None
    assert result_json(overtaken())["passengers"] is None


def test_gains_and_losses_are_against_the_least_delay_plan():
    solved = for_passengers()
    assert largest_shifts(solved.passengers, solved.network) == [
        (
            "Largest gains",
            "1 pair of stations gains 3,000 passenger-seconds in all",
            [Shift("B", "D", 50, -3000)],
        ),
        (
            "Largest losses",
            "1 pair of stations loses 1,200 passenger-seconds in all",
            [Shift("A", "B", 20, 1200)],
        ),
    ]


def test_with_one_plan_the_losses_stand_alone():
    for solved in (with_least_delay(None), with_least_delay(for_passengers().passengers.chosen)):
        ((heading, _, rows),) = largest_shifts(solved.passengers, solved.network)
        assert (heading, [row.change for row in rows]) == ("Largest losses", [6000, 1200])
        page = report_html(solved)
        assert "Who loses time" in page
        assert 'id="rival-diagram"' not in page
    assert "is the least-delay plan itself" in result_text(solved)


def test_short_holds_are_decisions_only_in_a_plan_for_passengers():
    hold = "Hold L1 at A until 07:01:00 (1min late)"
    assert hold in result_text(for_passengers())
    assert hold not in result_text(with_least_delay(None))
