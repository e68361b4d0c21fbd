"""The least delay on the tiny yard with trains, units and shunting all in one model, solved by CP-SAT.

It shares no code with railspec. Nothing has happened yet, platforms are ample, and the stabling tracks are alike,
so a unit gains nothing by a second move within a visit, nor by a visit that it need not make.
"""

from itertools import combinations, pairwise, permutations, product

from tests.plan.units.tiny_yard import ACCESS, HEADWAY, MOVE, RUN, TRAINS, TURNBACK, WORKS, departure

NOW, HORIZON = 6 * 3600, 14 * 3600


def joint_optimum(delays, closed, unit_changes):
    """`delays` has seconds by train, and `closed` is when no move may be made, or None."""
    planned = [tuple(each for each in own.split() if each in TRAINS) for own in WORKS.values()]
    best = HORIZON
    options = _days(len(planned)) if unit_changes else [planned]
    for days in sorted(options, key=lambda each: _least_alone(each, delays)):
        if _least_alone(days, delays) < best:
            best = min(best, _least_delay([day for day in days if day], delays, closed))
    return best


def _days(units):
    """Every way to share the round trips among the units, which all begin and end the day in the depot."""
    out, back = ([train for train in TRAINS if TRAINS[train][0] == origin] for origin in "AC")
    for returns in permutations(back):
        trips = list(zip(out, returns, strict=True))
        found = set()
        for order, owners in product(permutations(trips), product(range(units), repeat=len(trips))):
            if list(owners) == sorted(owners):
                own = [
                    sum((trip for trip, each in zip(order, owners, strict=True) if each == unit), ())
                    for unit in range(units)
                ]
                found.add(tuple(sorted(own)))
        yield from sorted(found)


def _least_alone(days, delays):
    total = 0
    for day in days:
        ready = 0
        for train in day:
            leaves = max(ready, departure(train) + delays.get(train, 0))
            total, ready = total + leaves - departure(train), leaves + RUN + TURNBACK
    return total


def _least_delay(days, delays, closed):
    from ortools.sat.python import cp_model

    model = cp_model.CpModel()

    def time(earliest=NOW):
        return model.new_int_var(earliest, HORIZON, "")

    leaves = {train: time(departure(train) + delays.get(train, 0)) for train in TRAINS}
    arrives = {train: time() for train in TRAINS}
    for train in TRAINS:
        model.add(arrives[train] >= leaves[train] + RUN)
    for a, b in combinations(TRAINS, 2):
        if TRAINS[a][0] == TRAINS[b][0]:
            _either(
                model, *([at[y] >= at[x] + HEADWAY for at in (leaves, arrives)] for x, y in ((a, b), (b, a)))
            )

    # The last unit in may stay on the access track: its move is then put off beyond every other.
    stays, moves = [], []
    for day in days:
        for a, b in pairwise(day):
            model.add(leaves[b] >= arrives[a] + TURNBACK)
        out, away = time(), time()
        moves += [out, away]
        stays += [(out + MOVE, leaves[day[0]] - ACCESS), (arrives[day[-1]] + ACCESS, away)]
    for start, end in stays:
        model.add(start <= end)
    for (start, _), (other_start, other_end) in permutations(stays, 2):
        _either(model, [start < other_start], [start >= other_end])
    for one, other in combinations(moves, 2):
        _either(model, [one + MOVE <= other], [other + MOVE <= one])
    for move in moves if closed else ():
        _either(model, [move + MOVE <= closed[0]], [move >= closed[1]])

    model.minimize(sum(arrives[train] - departure(train) - RUN for train in TRAINS))
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    return round(solver.objective_value) if solver.solve(model) == cp_model.OPTIMAL else HORIZON


def _either(model, *alternatives):
    literals = [model.new_bool_var("") for _ in alternatives]
    model.add_bool_or(literals)
    for conditions, literal in zip(alternatives, literals, strict=True):
        for each in conditions:
            model.add(each).only_enforce_if(literal)
