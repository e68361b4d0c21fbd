"""What must hold for every seed. Each claim returns the traits of its case, so that a test can see it was hard."""

from dataclasses import replace
from fractions import Fraction
from itertools import combinations
from random import Random

import highspy
import pytest

import railspec
from tests.properties.enumeration import Plan, Undecided, Unsettled
from tests.properties.formulas import Writer
from tests.properties.model import SEVEN, table
from tests.properties.oracle import Oracle
from tests.properties.railways import Inventor, keeps_the_rules

SOLVERS = ("search", "highs", "scipy", "cvxpy:HIGHS")


def near(value):
    return pytest.approx(float(value), abs=1e-5)


def with_limits(seed):
    return Inventor(Random(seed), trains=(3, 4)).incident()


def with_late_now(seed):
    case = Inventor(Random(seed), plain=True).incident()
    if not keeps_the_rules(case):
        raise Unsettled("the planned orders may deadlock")
    return case


def _from_the_start(random, trains):
    """No past, and no `.alone`: what those make of an arbitrary rule is not defined exactly."""
    case = Inventor(random, trains).incident(longest=2)
    return replace(case, now=SEVEN - 2, transfers=[each for each in case.transfers if each.wait is None])


def with_rules(seed):
    random = Random(seed)
    case = _from_the_start(random, (2, 3))
    writer = Writer(random, case)
    for number in range(random.choice([1, 1, 2])):
        cost = random.choice([None, None, 1, 4, Fraction(5, 2)])
        case.rules.append(writer.rule(f"own{number}", random.randint(1, 3), cost))
    if random.random() < 0.2:
        case.waivers.append(("own0", Inventor.scope(_inventor_of(case, random), on_runs=False)))
    return case


def with_rules_and_a_past(seed):
    case = with_rules(seed)
    cuts = [each for each in case.disruptions if each.kind in ("cancel", "turn")]
    return case if cuts else replace(case, now=None)


def _inventor_of(case, random):
    return Inventor(random, (len(case.journeys),) * 2, (len(case.platforms),) * 2)


def with_objectives(seed):
    random = Random(seed)
    case = _from_the_start(random, (2, random.choice([2, 3])))
    writer = Writer(random, case)
    case.objectives = tuple(writer.objective(random.randint(1, 3)) for _ in range(random.choice([1, 1, 2])))
    if len(case.objectives) == 2 and random.random() < 0.4:
        case.within = random.randint(0, 2)
    if random.random() < 0.3:
        case.rules.append(writer.rule("liked", 1, random.choice([1, Fraction(3, 2)])))
    return case


def _share_a_track(a, b):
    return a.section == b.section and (a.single or (a.way, a.track) == (b.way, b.track))


def changes(layout, plan):
    """The platforms, and the orders on one platform or one track, that are not as planned."""
    pairs = [(a, b) for a, b in combinations(layout.stays, 2) if (a.station, plan[a]) == (b.station, plan[b])]
    pairs += [(a, b) for a, b in combinations(layout.runs, 2) if _share_a_track(a, b)]
    turned = {
        (a, b) for a, b in pairs if (plan[a.start] - plan[b.start]) * (a.start.planned - b.start.planned) < 0
    }
    return turned | {stay for stay in layout.stays if plan[stay] != stay.planned}


def _traits(oracle, plan, cost):
    traits = {"order" if isinstance(each, tuple) else "platform" for each in changes(oracle.layout, plan)}
    try:
        all(test(Plan(plan)) for test in oracle.tests)
    except Undecided:
        traits.add("tie")
    return traits | {"cost" if cost else "free"}


def solves_like_brute_force(case, folder, solvers=SOLVERS):
    oracle, traits = Oracle(case), set()
    objectives = case.objectives[:1] if case.within is not None else case.objectives
    best = oracle.best(objectives)
    spec = railspec.load(case.written_to(folder))
    for solver in solvers:
        result, expected = railspec.solve(spec, solver=solver), best
        assert result.status == ("optimal" if best else "infeasible"), (solver, best and best[0])
        if not best:
            traits.add("no plan")
            continue
        plan = oracle.layout.plan_of(result.plan.trains)
        if case.within is not None:
            objectives, expected = case.objectives[1:], _second_step(oracle, best, solver, folder)
        assert result.objective == near(expected[0][0]), solver
        assert result.bound == near(expected[0][0]), solver
        assert oracle.judge(plan, objectives) == expected[0], solver
        traits |= _traits(oracle, plan, expected[0][0])
    return traits


def _second_step(oracle, best, solver, folder):
    """Several plans may minimise the first objective, so the product says which one it found."""
    case, folder = oracle.case, folder / "first"
    folder.mkdir(exist_ok=True)
    spec = railspec.load(replace(case, objectives=case.objectives[:1], within=None).written_to(folder))
    plan = oracle.layout.plan_of(railspec.solve(spec, solver=solver).plan.trains)
    assert oracle.judge(plan, case.objectives[:1]) == best[0]
    in_time = [lambda p, e=event: p[e] <= plan[e] + case.within for event in oracle.events]
    return oracle.best(case.objectives[1:], in_time)


def reports_the_baseline(case, folder):
    oracle = Oracle(case)
    costs = oracle.judge(oracle.nothing_done())
    assert railspec.solve(railspec.load(case.written_to(folder))).baseline == (costs and costs[0])
    return {"valid" if costs else "invalid"}


def exports_keep_the_optimum(case, folder):
    case = replace(case, objectives=case.objectives[:1], within=None)
    best, spec = Oracle(case).best(), railspec.load(case.written_to(folder))
    for form in ("lp", "mps"):
        for passes in (True, False):
            path, highs = folder / f"model.{form}", highspy.Highs()
            path.write_text(railspec.compile(spec, form, passes=passes))
            for option, value in (("output_flag", False), ("mip_rel_gap", 0.0), ("presolve", "off")):
                highs.setOptionValue(option, value)
            assert highs.readModel(str(path)) != highspy.HighsStatus.kError
            highs.run()
            status = highs.modelStatusToString(highs.getModelStatus())
            assert status == ("Optimal" if best else "Infeasible"), (form, passes)
            assert not best or highs.getObjectiveValue() == near(best[0][0]), (form, passes)
    return {"cost" if best[0][0] else "free"} if best else {"no plan"}


def shaken(layout, plan, random, tick=1):
    """The plan with a platform changed, or with part of a train moved."""
    plan, train = dict(plan), random.choice(layout.trains)
    if random.random() < 0.3:
        stay = random.choice(layout.stays)
        plan[stay] = random.choice(
            random.choice([s for s in layout.stays if s.station == stay.station]).usable
        )
        return plan if plan[stay].isdigit() else plan | {stay: stay.planned}
    shift, start = random.choice([-1, 1, 1, 2]) * tick, random.randrange(len(train.calls))
    calls = train.calls[:start] if shift < 0 else train.calls[start + 1 :]
    call = train.calls[start]
    events = {call.arr if shift < 0 else call.dep, *(e for c in calls for e in (c.arr, c.dep))}
    if not call.stops or random.random() < 0.5:
        events |= {call.arr, call.dep}
    return plan | {event: plan[event] + shift for event in events}


def checks_like_the_judge(case, folder, tries=8):
    case = replace(case, within=None, objectives=case.objectives[:1])
    oracle, random, traits = Oracle(case), Random(0), set()
    layout, spec = oracle.layout, railspec.load(case.written_to(folder))
    best = oracle.best(ceiling=(float("inf"),))
    base = {key: (best[1] if best else {}).get(key, value) for key, value in layout.timetable().items()}
    for number in range(tries):
        plan = shaken(layout, base, random) if number else base
        (folder / "plan.csv").write_text(table(layout.journeys_in(plan)))
        verdict, costs = (
            railspec.check(spec, scenario="incident", plan=folder / "plan.csv"),
            oracle.judge(plan),
        )
        assert verdict.passed == (costs is not None), verdict.broken
        if costs is not None:
            assert verdict.objective == near(costs[0])
            base = plan
        traits.add("valid" if verdict.passed else "invalid")
    return traits


def changes_nothing_needlessly(case, folder, solvers=("search", "highs")):
    # Opposing runs have no order to keep where their headway is waived.
    case = replace(
        case, within=None, waivers=[each for each in case.waivers if each[0] != "opposing_headway"]
    )
    oracle, spec, traits = Oracle(case), railspec.load(case.written_to(folder)), set()
    layout = oracle.layout
    for solver in solvers:
        if (result := railspec.solve(spec, solver=solver)).plan is None:
            return {"no plan"}
        plan = layout.plan_of(result.plan.trains)
        costs, made = oracle.judge(plan), changes(layout, plan)
        kept = [lambda p, s=s, own=s.planned: p[s] == own for s in layout.stays if s not in made]
        fewer = made and oracle.best(
            also=[*kept, lambda p, made=made: changes(layout, p) < made], ceiling=costs
        )
        assert not fewer, f"{solver} changes more than\n{table(layout.journeys_in(plan | fewer[1]))}"
        no_later = [lambda p, e=e, plan=plan: p[e] <= plan[e] for e in layout.events]
        no_later += [lambda p, s=s, plan=plan: p[s] == plan[s] for s in layout.stays]
        no_later.append(lambda p, plan=plan: any(p[e] < plan[e] for e in layout.events))
        earlier = oracle.best(
            also=[*no_later, lambda p, made=made: changes(layout, p) <= made], ceiling=costs
        )
        assert not earlier, f"{solver} is later than\n{table(layout.journeys_in(plan | earlier[1]))}"
        traits |= _traits(oracle, plan, costs[0])
    return traits
