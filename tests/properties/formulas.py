"""Seeded rules and objectives, each as text and as an exact Python function."""

import operator
from fractions import Fraction
from itertools import permutations, product

from tests.properties.layout import before
from tests.properties.model import DELAY, SERVICES, SEVEN, Formula, Rule, clock, interval, name

COMPARISONS = {"<=": operator.le, ">=": operator.ge, "<": operator.lt, ">": operator.gt}
COMPARISONS |= {"==": operator.eq, "!=": operator.ne}
CONNECTIVES = {"and": lambda a, b: a and b, "or": lambda a, b: a or b, "=>": operator.le, "<=>": operator.eq}
FOLDS = {"sum": sum, "count": sum, "all": all, "any": any}
FOLDS |= {"min": lambda values: min(values, default=0), "max": lambda values: max(values, default=0)}
FACTORS = ["2", "3", "0.5", "1.5", "0.1", "-1", "-2", "-0.25", "7"]


def constant(text, value):
    return Formula(text, lambda plan, names: value)


def combined(template, function, *parts):
    return Formula(
        template.format(*(part.text for part in parts)),
        lambda plan, names: function(*[part.value(plan, names) for part in parts]),
    )


def of(template, function, *variables):
    """A formula about some members: `function(plan, *members)`."""
    return Formula(
        template.format(*variables), lambda plan, names: function(plan, *map(names.get, variables))
    )


class Writer:
    """`bound` maps each variable in scope to its collection."""

    def __init__(self, random, case, tick=1):
        self.random, self.case, self.tick, self.count = random, case, tick, 0
        self.pick = random.choice

    def variable(self):
        self.count += 1
        return f"v{self.count}"

    def known(self, v, bound):
        """A condition that `where` may use."""
        kind, stations = bound[v], range(len(self.case.platforms))
        service, train = self.pick(SERVICES), self.pick(self.case.journeys).name
        here, there = self.random.sample(stations, 2)
        choices = [
            of(f"{{}}.service == {service}", lambda _, m: m.start.train.service == service, v),
            of(f"{{}}.dep.train != {train}", lambda _, m: m.dep.train.name != train, v),
            of(f"{{}}.arr.station == {name(here)}", lambda _, m: m.arr.station == here, v),
        ]
        if kind in ("calls", "stays"):
            text = f"{{}}.station in ({name(here)}, {name(there)})"
            choices.append(of(text, lambda _, m: m.station in (here, there), v))
        if kind != "trains":
            choices.append(of("{}.direction == down", lambda _, m: m.down, v))
        if kind == "calls":
            choices += [
                of("{}.last", lambda _, m: m.last, v),
                of("not {}.first", lambda _, m: not m.first, v),
            ]
        for other in bound.keys() - {v} and [self.pick(sorted(bound.keys() - {v}))]:
            same = of(
                "{}.arr.station == {}.arr.station", lambda _, a, b: a.arr.station == b.arr.station, v, other
            )
            later = of(
                "{}.dep.planned > {}.dep.planned", lambda _, a, b: a.dep.planned > b.dep.planned, v, other
            )
            choices += [same, same, same, later]
        return self.pick(choices)

    def _event(self, bound):
        return self.pick([*bound, list(bound)[-1]]), self.pick(["arr", "dep"])

    def time(self, bound, depth):
        if depth > 0 and self.random.random() < 0.4:
            if self.random.random() < 0.6:
                return combined(
                    "({} + {})", operator.add, self.time(bound, 0), self.duration(bound, depth - 1)
                )
            word = self.pick(["min", "max"])
            parts = self.time(bound, depth - 1), self.time(bound, 0)
            return combined(word + "({}, {})", min if word == "min" else max, *parts)
        v, end = self._event(bound)
        return of(f"{{}}.{end}", lambda plan, m: plan[getattr(m, end)], v)

    def fold(self, word, body, bound, depth):
        v = self.variable()
        inner = {**bound, v: self.pick(["calls", "runs", "stays", "trains"])}
        where, part = self.known(v, inner), body(inner, depth - 1)

        def value(plan, names):
            each = ({**names, v: member} for member in getattr(names["layout"], inner[v]))
            return FOLDS[word](part.value(plan, own) for own in each if where.value(plan, own))

        return Formula(f"{word}({part.text} for {v} in {inner[v]} where {where.text})", value)

    def seconds(self):
        value = self.random.randint(0, 3 * self.tick)
        return constant(f"{value}s", value)

    def duration(self, bound, depth):
        form = self.pick(
            ["delay", "delay", "gap"] if depth <= 0 else [*"+-*/", "abs", "pair", "fold", "if", "n"]
        )
        if not bound or form == "fold":
            return self.fold(self.pick(["sum", "min", "max"]), self.duration, bound, depth)
        if form == "delay":
            v, end = self._event(bound)
            return of(f"{{}}.{end}.delay", lambda plan, m: plan[getattr(m, end)] - getattr(m, end).planned, v)
        if form == "gap":
            return combined("({} - {})", operator.sub, self.time(bound, 0), self.time(bound, 0))
        if form == "n":
            return combined("({} * {})", operator.mul, self.number(bound, depth), self.seconds())
        one = self.duration(bound, depth - 1)
        other = self.duration(bound, self.random.randrange(depth)) if self.pick([0, 1]) else self.seconds()
        if form in "+-":
            return combined(f"({{}} {form} {{}})", operator.add if form == "+" else operator.sub, one, other)
        if form in "*/":
            text = self.pick(FACTORS)
            factor = Fraction(text) if form == "*" else 1 / Fraction(text)
            return combined(f"({{}} {form} {text})", lambda value: value * factor, one)
        if form == "abs":
            return combined("abs({} - {})", lambda a, b: abs(a - b), one, other)
        if form == "if":
            test = self.truth(bound, depth - 1)
            return combined("({} if {} else {})", lambda a, c, b: a if c else b, one, test, other)
        word = self.pick(["min", "max"])
        return combined(word + "({}, {})", min if word == "min" else max, one, other)

    def number(self, bound, depth):
        return self.fold("count", self.truth, bound, depth)

    def _comparison(self, bound, depth):
        sign, form = self.pick(["<=", ">=", "<=", *COMPARISONS]), self.pick("ttdddn" if depth > 0 else "tdd")
        if form == "t":
            sides = self.time(bound, depth), self.time(bound, depth)
        elif form == "d":
            sides = self.duration(bound, depth), self.pick([self.seconds()] * 2 + [self.duration(bound, 0)])
        else:
            text = self.pick(["0", "1", "1", "2", "1.5"])
            sides = self.number(bound, depth), constant(text, Fraction(text))
        return combined(f"({{}} {sign} {{}})", COMPARISONS[sign], *sides)

    def _atom(self, bound):
        start = SEVEN + self.random.randint(0, 8 * self.tick)
        period = start, start + self.random.randint(1, 4 * self.tick)
        time = self.time(bound, 0)
        choices = [
            combined(f"({{}} in {interval(period)})", lambda t: period[0] <= t < period[1], time),
            combined(f"({{}} >= {clock(start)})", lambda t: t >= start, time),
        ]
        platforms = sorted({each for lists in self.case.platforms for own in lists for each in own})
        standing = [v for v in bound if bound[v] in ("calls", "stays")]

        def at(plan, member):
            return plan[getattr(member, "stay", member)]

        for v in standing if platforms else ():
            one, two = self.pick(platforms), self.pick(platforms)
            choices.append(of(f'({{}}.platform != "{one}")', lambda p, m, one=one: at(p, m) != one, v))
            text = f'({{}}.platform in ("{one}", "{two}"))'
            choices.append(of(text, lambda p, m, both=(one, two): at(p, m) in both, v))
        for a, b in permutations(standing, 2):
            text = "({0}.station == {1}.station and {0}.platform == {1}.platform)"
            choices.append(of(text, lambda p, a, b: a.station == b.station and at(p, a) == at(p, b), a, b))
        for a, b in permutations(bound, 2):
            if bound[a] == bound[b] and bound[a] in ("runs", "stays"):
                choices += [of("({} before {})", before, a, b)] * 2
        return self.pick(choices)

    def truth(self, bound, depth):
        form = self.pick(["atom", "compare"] + ["compare", "join", "join", "not", "fold"] * (depth > 0))
        if not bound or form == "fold":
            return self.fold(self.pick(["all", "any"]), self.truth, bound, depth)
        if form == "atom":
            return self._atom(bound)
        if form == "compare":
            return self._comparison(bound, depth)
        if form == "not":
            return combined("(not {})", operator.not_, self.truth(bound, depth - 1))
        word = self.pick(["or", "=>", *CONNECTIVES])
        parts = self.truth(bound, depth - 1), self.truth(bound, self.random.randrange(depth))
        return combined(f"({{}} {word} {{}})", CONNECTIVES[word], *parts)

    def rule(self, title, depth, cost=None):
        form, a, b = self.pick(["one", "one", "pair", "pair", "nested"]), self.variable(), self.variable()
        kinds = ["calls", "runs", "stays", "runs", "stays", "trains"]
        bound = {a: self.pick(kinds)}
        if form != "one":
            bound[b] = bound[a] if form == "pair" else self.pick(kinds)
        where = self.known(list(bound)[-1], bound)
        loops = [f"for {v} in {kind}" for v, kind in bound.items()]
        head = (
            f"for {a}, {b} in {bound[a]}" if form == "pair" else "\n".join(loops)
        ) + f" where {where.text}"

        def bindings(layout):
            for members in product(*(getattr(layout, kind) for kind in bound.values())):
                names = dict(zip(bound, members, strict=True))
                if (form != "pair" or names[a] is not names[b]) and where.value(None, names):
                    yield names

        condition = self.truth(bound, depth)
        if self.random.random() < 0.2:
            named, limit = self.duration(bound, 1), self.seconds()
            head += f"\nlet amount = {named.text}"
            parts = named._replace(text="amount"), limit, condition
            condition = combined("{0} > {1} or -{0} > {1} => {2}", lambda x, d, c: abs(x) <= d or c, *parts)
        return Rule(title, head, bindings, condition, cost)

    def _orders(self):
        """Only this reads the order in a tie."""
        kind, factor = self.pick(["runs", "stays"]), self.pick([1, -1])
        leader = self.pick(self.case.journeys).name

        def value(plan, names):
            pairs = permutations(getattr(names["layout"], kind), 2)
            return factor * sum(before(plan, a, b) for a, b in pairs if a.train.name == leader)

        return Formula(f"{factor} * count(a before b for a, b in {kind} where a.train == {leader})", value)

    def objective(self, depth):
        form = self.pick(["delay", "worst", "count", "free", "free", "mixed", "mixed", "orders"])
        if form == "orders":
            return self._orders()
        if form == "delay":
            return DELAY
        if form == "worst":
            return Formula(
                "max(t.arr.delay for t in trains)",
                lambda plan, names: max(plan[t.arr] - t.arr.planned for t in names["layout"].trains),
                rising=True,
            )
        part = self.number({}, depth) if form == "count" else self.duration({}, depth)
        if form != "mixed":
            return part
        text = self.pick(FACTORS)
        return combined(f"{{}} + {text} * {{}}", lambda a, b: a + Fraction(text) * b, DELAY, part)
