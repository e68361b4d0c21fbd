"""What holds of any simulation, on seeded random demand and incidents."""

import random

import pytest

import railspec
from railspec.plan.situation import world_of
from railspec.railway.clock import clock_time
from tests.simulation.small import STATIONS, scenario, total, write_meetings

SEEDS = range(20)


def drawn(seed):
    """Rules, and two incidents."""
    chance = random.Random(seed)
    told = chance.choice(["at once", "after 2min", "never"])
    rules = (
        f"capacity train = {chance.choice([40, 100, 400])}\nload <= 150%\npassengers informed {told}\n"
        f"boarding time = 10s + {chance.choice(['0.05s', '0.3s', '0.8s'])} per passenger\n"
        f"passengers wait weight = {chance.choice([0.5, 1, 2])}\npassengers transfer penalty = 5min for elderly\n"
        f"transfer rapid -> local at C {chance.choice(['', 'wait <= 1min'])}\ntransfer local -> rapid at E\n"
    )
    incidents = []
    for late in (0, 1):
        start, at = 7 * 3600 + 900 * late + chance.randrange(600), chance.randrange(6)
        during, way = (
            f"during {clock_time(start)}..{clock_time(start + 400)}",
            f"{STATIONS[at]} -> {STATIONS[at + 1]}",
        )
        options = [f"block {way} {during}", f"slow {way} by 3min {during}", f"close platform 2 at E {during}"]
        options += [f"delay L{2 + 2 * late} at {STATIONS[at]} by 5min", f"cancel R{2 + 2 * late}"]
        incidents.append(chance.choice(options))
    return rules, incidents


def run(folder, seed, rules, incidents):
    spec = railspec.load(write_meetings(folder, seed, rules + scenario("now 06:50", *incidents)))
    return railspec.simulate(spec), spec


def before(result, moment):
    """Every departure until then, with its load."""
    return {
        (train.name, call.station, call.departure, load)
        for train, loads in zip(result.plan.trains, result.simulation.loads, strict=True)
        for call, load in zip(train.calls, loads, strict=False)
        if call.departure < moment
    }


@pytest.mark.parametrize("seed", SEEDS)
def test_nobody_acts_on_an_incident_before_it_happens(tmp_path, seed):
    rules, incidents = drawn(seed)
    both, neither = (run(tmp_path, seed, rules, each)[0] for each in (incidents, []))
    one, two = (each.start for each in both.incidents)
    assert before(both, min(one, two)) == before(neither, min(one, two))
    first = run(tmp_path, seed, rules, incidents[:1])[0]
    assert before(both, two) == before(first, two) != set()


@pytest.mark.parametrize("seed", SEEDS[:4])
def test_an_incident_does_not_put_off_the_news_of_a_changed_rule(tmp_path, seed):
    rules, slower = drawn(seed)[0], "dwell >= 2min at B"
    alone, later = (
        run(tmp_path, seed, rules, [slower, *more])[0] for more in ([], ["delay L4 at F by 5min"])
    )
    assert before(later, later.incidents[0].start) == before(alone, later.incidents[0].start)


@pytest.mark.parametrize("seed", SEEDS)
def test_nobody_is_lost_and_every_rule_holds(tmp_path, seed):
    result, spec = run(tmp_path, seed, *drawn(seed))
    assert result.status == "feasible"
    # On one line in one direction, each section carries everybody who arrives beyond it, and perhaps some who do not.
    carried = [sum(runs[section].passengers for runs in result.simulation.loads) for section in range(6)]
    for section, people in enumerate(carried):
        across = [each for each in result.simulation.journeys if each.origin <= section < each.destination]
        everybody, stranded = (
            sum(getattr(each, field) for each in across) for field in ("passengers", "stranded")
        )
        unserved = spec._resolved.demand.count.sum() - total(result, "passengers")
        assert everybody - stranded - 1e-4 <= people <= everybody + unserved + 1e-4
    assert all(
        0 <= load.passengers <= 1.5 * load.capacity + 1e-6
        for runs in result.simulation.loads
        for load in runs
    )


@pytest.mark.parametrize("seed", SEEDS[:8])
def test_with_a_last_train_that_has_room_everybody_arrives_once(tmp_path, seed):
    rules, incidents = drawn(seed)
    path = write_meetings(tmp_path, seed, rules + "capacity train = 9999 for Last" + scenario(*incidents))
    with (tmp_path / "timetable.csv").open("a") as table:
        for at, station in enumerate(STATIONS):
            table.write(f"Last,local,{station},10:{5 * at:02},10:{5 * at:02},1,stop,{'slow' * (at < 6)}\n")
    spec = railspec.load(path)
    result, demand = railspec.simulate(spec), spec._resolved.demand
    assert (total(result, "passengers"), total(result, "stranded")) == (demand.count.sum(), 0)
    for section in range(6):
        across = demand.count[(demand.origin <= section) & (section < demand.destination)].sum()
        assert sum(runs[section].passengers for runs in result.simulation.loads) == pytest.approx(across)


@pytest.mark.parametrize("seed", SEEDS[:8])
def test_an_incident_that_touches_no_train_costs_nobody_anything(tmp_path, seed):
    blocks = ["block G -> F during 07:10..07:20", "block F -> E during 07:02..07:04"]
    result, _ = run(tmp_path, seed, drawn(seed)[0], blocks[: 1 + seed % 2])
    assert all(each.after == each.planned for each in result.simulation.journeys)


@pytest.mark.parametrize("seed", SEEDS[:8])
def test_with_no_crowding_and_no_incident_everybody_takes_the_cheapest_route(tmp_path, seed):
    spec = railspec.load(write_meetings(tmp_path, seed, f"passengers wait weight = {1 + seed % 3}"))
    travel = world_of(spec._railway, spec._resolved.undisrupted).travel
    cheapest = (spec._resolved.demand.count * travel.planned)[travel.served].sum()
    assert total(railspec.simulate(spec)) == pytest.approx(cheapest)
