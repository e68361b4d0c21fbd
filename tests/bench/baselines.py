"""The programs that railspec is timed against. Each is run as a process, and prints one JSON object.

python -m tests.bench.baselines highs|cpsat SPEC
python -m tests.bench.baselines pyomo SPEC MODEL.mps
python -m tests.bench.baselines solve-mps|count-mps MODEL.mps

Each imports its libraries itself, so that none is charged for another's.
"""

import json
import sys

# Long enough to show every ratio that a target asks for.
TIME_LIMIT = 75.0
CPSAT_WORKERS = 2


def highs(spec):
    import highspy

    from tests.bench.textbook import BIG_M, textbook_model

    model = textbook_model(spec)
    first_binary, bounds = len(model.times), model.times + model.binaries
    starts, columns, weights, lower = [0], [], [], []
    for later, earlier, gap, when in model.rows:
        columns += later, earlier
        weights += 1, -1
        for binary, value in when:
            columns.append(first_binary + binary)
            weights.append(-BIG_M if value else BIG_M)
            gap -= BIG_M * value
        lower.append(gap)
        starts.append(len(columns))
    for binaries in model.exactly_one:
        columns += (first_binary + binary for binary in binaries)
        weights += [1] * len(binaries)
        lower.append(1)
        starts.append(len(columns))

    lp, arrivals, kinds = highspy.HighsLp(), set(model.arrivals), highspy.HighsVarType
    lp.num_col_, lp.num_row_, lp.offset_ = len(bounds), len(lower), -model.planned
    lp.col_cost_ = [float(column in arrivals) for column in range(len(bounds))]
    lp.col_lower_, lp.col_upper_ = zip(*bounds, strict=True)
    lp.integrality_ = [kinds.kContinuous] * first_binary + [kinds.kInteger] * len(model.binaries)
    lp.row_lower_ = lower
    lp.row_upper_ = [highspy.kHighsInf] * len(model.rows) + [1] * len(model.exactly_one)
    lp.a_matrix_.format_ = highspy.MatrixFormat.kRowwise
    lp.a_matrix_.start_, lp.a_matrix_.index_, lp.a_matrix_.value_ = starts, columns, weights
    solver = _new_highs()
    solver.passModel(lp)
    return _solved_by_highs(solver)


def cpsat(spec):
    from ortools.sat.python import cp_model

    from tests.bench.textbook import textbook_model

    model, sat = textbook_model(spec), cp_model.CpModel()
    times = [sat.new_int_var(earliest, latest, "") for earliest, latest in model.times]
    binaries = [sat.new_int_var(lower, upper, "") for lower, upper in model.binaries]
    for later, earlier, gap, when in model.rows:
        row = sat.add(times[later] - times[earlier] >= gap)
        if when:
            row.only_enforce_if([binaries[binary] if value else ~binaries[binary] for binary, value in when])
    for choices in model.exactly_one:
        sat.add_exactly_one(binaries[binary] for binary in choices)
    sat.minimize(cp_model.LinearExpr.sum([times[arrival] for arrival in model.arrivals]) - model.planned)
    solver = cp_model.CpSolver()
    solver.parameters.num_workers, solver.parameters.max_time_in_seconds = CPSAT_WORKERS, TIME_LIMIT
    status = solver.status_name(solver.solve(sat)).lower()
    objective = solver.objective_value if status in ("optimal", "feasible") else None
    return {"status": status, "objective": objective, "bound": solver.best_objective_bound}


def pyomo(spec, path):
    import pyomo.environ as pyo

    from tests.bench.textbook import BIG_M, textbook_model

    model, milp = textbook_model(spec), pyo.ConcreteModel()
    milp.time = pyo.Var(range(len(model.times)), bounds=lambda _, index: model.times[index])
    milp.choice = pyo.Var(
        range(len(model.binaries)), domain=pyo.Binary, bounds=lambda _, index: model.binaries[index]
    )
    time, choice = list(milp.time.values()), list(milp.choice.values())

    def row(_, index):
        later, earlier, gap, when = model.rows[index]
        left = time[later] - time[earlier]
        for binary, value in when:
            left += (-BIG_M if value else BIG_M) * choice[binary]
            gap -= BIG_M * value
        return left >= gap

    def one_platform(_, index):
        return sum(choice[binary] for binary in model.exactly_one[index]) == 1

    milp.gap = pyo.Constraint(range(len(model.rows)), rule=row)
    milp.platform = pyo.Constraint(range(len(model.exactly_one)), rule=one_platform)
    milp.delay = pyo.Objective(expr=pyo.quicksum(time[arrival] for arrival in model.arrivals) - model.planned)
    milp.write(str(path), format="mps", int_marker=True)
    return {"status": "written"}


def solve_mps(path):
    return _solved_by_highs(_read_by_highs(path))


def count_mps(path):
    import highspy

    lp = _read_by_highs(path).getLp()
    # A model with no integer column lists no kinds.
    columns = zip(lp.integrality_, lp.col_lower_, lp.col_upper_, strict=False)
    integers = [(lower, upper) for kind, lower, upper in columns if kind == highspy.HighsVarType.kInteger]
    binaries = sum(1 for lower, upper in integers if lower >= 0 and upper <= 1)
    return {"binaries": binaries, "other_integers": len(integers) - binaries, "rows": lp.num_row_}


def _new_highs():
    import highspy

    solver = highspy.Highs()
    for option, value in {"output_flag": False, "mip_rel_gap": 0.0, "time_limit": TIME_LIMIT}.items():
        solver.setOptionValue(option, value)
    return solver


def _read_by_highs(path):
    import highspy

    solver = _new_highs()
    if solver.readModel(str(path)) == highspy.HighsStatus.kError:
        raise ValueError(f"HiGHS cannot read {path}")
    return solver


def _solved_by_highs(solver):
    import highspy

    solver.run()
    info, ending = solver.getInfo(), solver.getModelStatus()
    found = info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
    status = solver.modelStatusToString(ending).lower()
    if ending == highspy.HighsModelStatus.kTimeLimit:
        status = "feasible" if found else "unknown"
    objective = info.objective_function_value if found else None
    return {"status": status, "objective": objective, "bound": info.mip_dual_bound}


PROGRAMS = {"highs": highs, "cpsat": cpsat, "pyomo": pyomo, "solve-mps": solve_mps, "count-mps": count_mps}

if __name__ == "__main__":
    print(json.dumps(PROGRAMS[sys.argv[1]](*sys.argv[2:])))
