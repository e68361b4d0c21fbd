"""Small invented crew plans. Their measures are made up."""

from dataclasses import replace

from railspec.railway.roster import CrewDuty, CrewPlan, Uncovered, Work
from tests.report.railways import at, network, result, timetable

MARKUP = "</script><img/src=x>"


def duty(crew, work, planned=None, **changes):
    planned = tuple(work if planned is None else planned)
    home = planned[-1].destination if planned else 0
    changed = tuple(work) != planned
    return replace(CrewDuty(crew, False, planned, tuple(work), home, changed, False), **changes)


def crew_plan(trains, duties, **changes):
    return replace(
        CrewPlan(None, "fewest_changes", "optimal", 2, 2, trains, tuple(duties), (), {}), **changes
    )


def recrewed(option="休憩"):
    """L2 is cancelled, so its driver misses L3. A reserve takes it in the option, which holds it for that."""
    railway = network("A B C")
    running = ["L1: A 0, B 4-5, C 10", "L3: A 30, B 34-35, C 40", "L4: C 50, B 54-55, A 60"]
    solved = result(railway, running, running, timetable=timetable(railway, *running, "L2: C 15, B 20, A 25"))
    held = timetable(railway, running[0], "L3: A 32, B 36-37, C 42", running[2])
    one, two = Work("L1", 0, 2, at(0), at(10)), Work("L2", 2, 0, at(15), at(25))
    three, four = Work("L3", 0, 2, at(30), at(40)), Work("L4", 2, 0, at(50), at(60))
    driver = duty("佐藤", [one, four], [one, two, three, four])
    own = crew_plan(
        solved.plan,
        [driver, duty(MARKUP, [], reserve=True)],
        uncovered=(Uncovered(three, "no crew is at A by then"),),
        measures={"uncovered": 1, "stranded": 0, "riding": 0, "changeover_slack": 90},
    )
    called_out = [three._replace(departure=at(32), arrival=at(42), as_planned=False)]
    other = crew_plan(
        held,
        [driver, duty(MARKUP, called_out, [], reserve=True, stranded=True)],
        name=option,
        status="feasible",
        objective=12,
        measures={"uncovered": 0, "stranded": 1, "riding": 0, "changeover_slack": 120},
        holds=("Hold L3 at A 2min longer",),
    )
    return replace(solved, crews=(own, other))
