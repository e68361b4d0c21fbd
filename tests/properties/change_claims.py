"""What must hold of a scenario with `allow`. Each claim returns the kinds of change that it met."""

from dataclasses import replace
from fractions import Fraction
from random import Random

import highspy

import railspec
from railspec.formats.timetable_table import timetable_csv
from tests.properties.changes import Allow, ChangedOracle, Dispatcher
from tests.properties.claims import near
from tests.properties.enumeration import Unsettled
from tests.properties.formulas import Writer
from tests.properties.model import SERVICES, SEVEN, Disruption, Limit, clock, name
from tests.properties.railways import Inventor, keeps_the_rules

KINDS = ("cancel", "swaps", "service", "track changes")


class Shuttles(Inventor):
    """Its railways give the `kinds` of change something to do."""

    def __init__(self, random, kinds, plain=False):
        self.kinds = kinds
        trains = (4, 4) if "swaps" in kinds else (3, 4) if "cancel" in kinds else (2, 3)
        stations = (3, 3) if kinds == ("service",) else (2, 2) if "swaps" in kinds else (2, 3)
        super().__init__(random, trains, stations, plain=plain, stopping=0.5)

    def _add_train(self, case, name, valid):
        if not case.journeys and "track changes" in self.kinds:
            case.sections[self.random.randrange(len(case.sections))] = "quadruple"
            case.limits.append(Limit("headway departure", self.random.randint(1, 2)))
        if not case.journeys and "swaps" in self.kinds and self.chance(0.85):
            case.platforms = [
                self.random.choice([("12", "12"), ("123", "123"), ("12", "23")]) for _ in self.stations
            ]
            case.sections = [each.replace("single", "double") for each in case.sections]
            others = [each for each in case.limits if each.name != "lateness" and self.chance(0.4)]
            case.limits = [Limit("lateness", 5), *others]
        others, start, time, platform = list(case.journeys), 0, SEVEN + self.seconds(0, 3), None
        ending = [number for number, each in enumerate(others) if not each.turns_into]
        share = (len(others) > 1) * 0.95 if "swaps" in self.kinds else 0.6 if "cancel" in self.kinds else 0.2
        if ending and self.chance(share):
            feeder = ending[0] if "swaps" in self.kinds else self.random.choice(ending)
            start, time, _, _, platform, _ = others[feeder].rows[-1]
            others[feeder] = others[feeder]._replace(turns_into=name)
            time = max(time, others[-1].rows[0].departure) + self.seconds(0, 1)
        way = self._way(start, True)
        for wait in range(self.period if valid else 1):
            case.journeys = [*others, self._journey(case, name, way, time + wait, platform)]
            if not valid or keeps_the_rules(case):
                return

    def allowances(self):
        for kind in self.kinds:
            for number in range(self.random.choice([1, 1, 2]) + (kind == "service")):
                scope = self.scope(kind == "track changes")
                scope = scope if self.chance(0.35) else type(scope)()
                what = " -> ".join(SERVICES[:: (-1) ** number]) if kind == "service" else kind
                yield Allow(what, scope, self.random.randint(0, 3) if kind == "cancel" else None)

    def incident(self, longest=3):
        case = super().incident(longest)
        if "swaps" in self.kinds and self.chance(0.7):
            early = min(case.journeys[:2], key=lambda each: each.rows[-1].arrival)
            start = early.rows[0]
            held = Disruption("delay", start.departure, None, start.station, by=longest + 1, train=early.name)
            case = replace(case, disruptions=[held], now=None)
        return replace(case, allowances=tuple(self.allowances()))


def allowing(*kinds):
    def with_allowances(seed):
        random = Random(seed)
        return Shuttles(random, kinds or tuple(random.sample(KINDS, random.randint(2, 3)))).incident()

    return with_allowances


def with_late_now(seed):
    random = Random(seed)
    for _ in range(20):
        case = Shuttles(random, tuple(random.sample(KINDS, 2)), plain=True).incident()
        if keeps_the_rules(case):
            return case
    raise Unsettled("the planned orders may deadlock")


def with_rules(seed):
    """No past and no `.alone`, as in `claims.with_rules`."""
    random = Random(seed)
    case = Shuttles(random, (random.choice(KINDS),)).incident(longest=2)
    case = replace(case, now=SEVEN - 2, transfers=[each for each in case.transfers if each.wait is None])
    # A rule's own objective prunes nothing, so the windows have to be narrow.
    case.limits = [each._replace(value=3) if each.name == "lateness" else each for each in case.limits]
    writer = Writer(random, case)
    if random.random() < 0.6:
        case.rules.append(writer.rule("own", random.randint(1, 2), random.choice([None, 1, Fraction(5, 2)])))
    else:
        case.objectives = (writer.objective(random.randint(1, 2)),)
    return case


def _kinds(changes):
    return {kind for kind, made in changes._asdict().items() if made}


def _written(result, folder):
    (folder / "plan.csv").write_text(timetable_csv(result.plan, result.network))
    return folder / "plan.csv"


def solves_like_brute_force(case, folder, solvers=("search", "highs")):
    dispatcher, traits = Dispatcher(case), set()
    costs = dispatcher.best()
    best, spec = min(filter(None, costs.values()), default=None), railspec.load(case.written_to(folder))
    assert exported_optimum(spec, folder) == (best and near(best[0]))
    for solver in solvers:
        result = railspec.solve(spec, solver=solver)
        assert result.status == ("optimal" if best else "infeasible"), (solver, best)
        if not best:
            return {"no plan"}
        assert (result.objective, result.bound) == (near(best[0]), near(best[0])), solver
        made = dispatcher.changes_in(result.plan.trains)
        assert costs[made] == best, solver
        oracle = ChangedOracle(dispatcher, made)
        assert oracle.judge(oracle.layout.plan_of(result.plan.trains)) == best, solver
        stops = [call.stops for train in result.plan.trains for call in train.calls]
        assert stops == [call.stops for call in oracle.layout.calls]
        fewer = [each for each in costs if each.is_within(made) and costs[each] == best]
        assert not fewer, f"{solver} makes {made}"
        verdict = railspec.check(spec, scenario="incident", plan=_written(result, folder))
        assert (verdict.broken, verdict.objective) == ((), near(best[0])), solver
        _reads_back(case, result, folder)
        traits |= _kinds(made)
    return traits


def exported_optimum(spec, folder):
    values = set()
    for passes in (True, False):
        path, highs = folder / "model.lp", highspy.Highs()
        path.write_text(railspec.compile(spec, "lp", passes=passes))
        for option, value in (("output_flag", False), ("mip_rel_gap", 0.0), ("presolve", "off")):
            highs.setOptionValue(option, value)
        assert highs.readModel(str(path)) != highspy.HighsStatus.kError
        highs.run()
        status = highs.modelStatusToString(highs.getModelStatus())
        assert status in ("Optimal", "Infeasible")
        values.add(round(highs.getObjectiveValue(), 5) if status == "Optimal" else None)
    (value,) = values
    return value


def _reads_back(case, result, folder):
    trains = result.plan.trains
    # Where nothing takes any time, a unit may go round in a circle, which no timetable can say.
    if not trains or any(each.calls[0].departure == each.calls[-1].arrival for each in trains):
        return
    (folder := folder / "again").mkdir(exist_ok=True)
    type(case)(case.platforms, case.sections).written_to(folder)
    (folder / "timetable.csv").write_text(timetable_csv(result.plan, result.network))
    again = railspec.load(folder)._resolved.timetable
    assert timetable_csv(again, result.network) == timetable_csv(result.plan, result.network)


def checks_like_the_judge(case, folder):
    """Plans made with no qualifiers and no past are judged by the scenario that has them."""
    dispatcher, traits = Dispatcher(case), set()
    allowed, spec = dispatcher.possible(), railspec.load(case.written_to(folder))
    unlimited = [each._replace(scope=type(each.scope)()) for each in case.allowances]
    free = Dispatcher(replace(case, allowances=unlimited, now=SEVEN - 9))
    candidates = free.possible()
    for changes in Random(0).sample(candidates, min(len(candidates), 6)):
        oracle = ChangedOracle(dispatcher if changes in allowed else free, changes)
        if not (found := oracle.best(ceiling=(float("inf"),))) or not oracle.layout.trains:
            continue
        plan = {stay: stay.usable[0] for stay in oracle.layout.stays} | found[1]
        (folder / "plan.csv").write_text(_table(oracle.layout, plan))
        try:
            verdict = railspec.check(spec, scenario="incident", plan=folder / "plan.csv")
        except railspec.InputError:
            assert changes not in allowed
            traits.add("refused")
            continue
        assert changes in allowed
        plan = {key: value for key, value in plan.items() if not isinstance(key, tuple)}
        assert (verdict.broken, verdict.objective) == ((), near(oracle.judge(plan)[0])), changes
        traits |= _kinds(changes)
    return traits


def _table(layout, plan):
    lines = ["train,service,station,arrival,departure,platform,activity,track,turns_into"]
    tracks = {run.dep: run.track for run in layout.runs}
    for c in layout.calls:
        times = clock(plan[c.arr]), clock(plan[c.dep])
        cells = [c.train.name, c.dep.train.service, name(c.station), *times]
        cells += [c.row.platform and plan[c.stay], "stop" if c.stops else "pass", tracks.get(c.dep)]
        lines.append(",".join(cell or "" for cell in [*cells, c.last and c.train.turns_into]))
    return "\n".join(lines) + "\n"
