"""Turns the parsed files of a spec into a `Spec`."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from pathlib import PurePath

from railspec.lower import expressions as ex
from railspec.lower.expectations import SpecTest
from railspec.lower.resolve import crews, limits, rules
from railspec.lower.resolve.constants import constant
from railspec.lower.resolve.expectations import as_scenario, spec_test
from railspec.lower.resolve.failure import Reported
from railspec.lower.resolve.fleet import shunting_objective, with_fleet
from railspec.lower.resolve.lets import Definition, Meaning, Words
from railspec.lower.resolve.names import Lost, Names
from railspec.lower.resolve.passengers import require_demand
from railspec.lower.resolve.rounds import crew_measures, with_crews, with_earlier_rounds
from railspec.lower.resolve.scenarios import scenario
from railspec.lower.resolve.simulated import refuse_simulated_rules
from railspec.lower.resolve.typer import Typer
from railspec.lower.spec import Requirement, Rule, RuleBook, Scenario, Spec
from railspec.lower.types import COLLECTIONS, Type
from railspec.railway.fleet import Fleet
from railspec.railway.network import Network
from railspec.railway.roster import DutyRow
from railspec.railway.timetable import Timetable
from railspec_dsl import syntax
from railspec_dsl.diagnostics import Diagnostics, Span, closest, name_key

_STRUCTURAL_FILE = "plan.rail"


class Resolver:
    """`constant` serves the lines and patterns. Once the railway is built from those, `spec` does the rest."""

    def __init__(
        self,
        library: Sequence[syntax.File],
        files: Sequence[syntax.File],
        overrides: Mapping[str, syntax.Expression],
        diagnostics: Diagnostics,
        files_complete: bool = True,
    ) -> None:
        self._diagnostics = diagnostics
        self._library = [statement for file in library for statement in file.statements]
        self._statements = [statement for file in files for statement in file.statements]
        self._overrides = {name_key(name): value for name, value in overrides.items()}
        self._overridden: set[str] = set()
        self.unread_words = frozenset(word for file in files for word in file.unread_words)
        self._names = Names(diagnostics, self.unread_words, Lost(any_name=not files_complete))
        library_lets: dict[str, Definition] = {}
        self._library_words = self._with_lets(self._library, Words(library_lets, {}))
        library_lets.update({k: v for k, v in self._library_words.own.items() if isinstance(v, Definition)})
        self._words = self._with_lets(self._statements, Words(library_lets, {}))
        self._limits: dict[str, ex.Limit] = {}
        self._asked: list[Requirement] = []
        self._typer = Typer(self._names, self._limits)

    def constant(self, node: syntax.Expression, kind: str) -> float | None:
        with suppress(Reported):
            return constant(node, Type(kind), self._typer, self._words)
        return None

    def spec(
        self,
        network: Network,
        timetable: Timetable,
        lost: Lost,
        duties: Sequence[DutyRow] = (),
        kinds: Sequence[str] = (),
        fleet: Fleet | None = None,
    ) -> Spec:
        fleet = fleet or Fleet()
        self._names.declare(network, timetable, lost, crews.crew_names(duties, self._statements), kinds)
        self._names.declare_fleet(fleet)
        roster = crews.roster(duties, self._statements, self._typer, self._words)
        self._declare_limits(self._library, self._library_words)
        library_book, library_rules = self._book(self._library, self._library_words, {}, library=True)
        library_limits = dict(self._limits)
        self._declare_limits(self._statements, self._words)
        book, known_rules = self._book(self._statements, self._words, library_rules)
        delay = self._library_words.library["delay"]
        undisrupted = Scenario(None, (self._typer.definition(delay, None, delay.name.span),))
        undisrupted = with_fleet(undisrupted, self._statements, self._typer, self._words)
        scenarios: dict[str, Scenario] = {}
        seen: dict[str, Span] = {}
        plain_nodes = [each for each in self._statements if type(each) is syntax.Scenario]

        def resolved(node: syntax.Scenario) -> tuple[Scenario, dict[str, Rule], Words]:
            words = self._with_lets(node.body, self._words)
            own_book, own_rules = self._book(node.body, words, known_rules, in_scenario=True)
            plain = scenario(
                with_earlier_rounds(node, plain_nodes), undisrupted, own_book, self._typer, words
            )
            plain = with_fleet(plain, node.body, self._typer, words)
            return with_crews(plain, node, scenarios, roster, self._typer, words), own_rules, words

        for node in plain_nodes:
            if self._is_new("scenario", node.name.text, node.name.span, seen):
                scenarios[node.name.text] = resolved(node)[0]
        tests = self._tests(resolved)
        with_tests = [*scenarios.values(), *(each.scenario for each in tests)]
        self._report_unused_overrides()
        refuse_simulated_rules(self._asked, self._diagnostics)
        if not self._names.is_excused("demand"):
            require_demand(self._statements, self._asked, with_tests, self._diagnostics)
        return Spec(
            network=network,
            timetable=timetable,
            rules=library_book + book,
            limits=self._limits,
            library_limits=library_limits,
            trust_timetable=any(isinstance(each, syntax.TrustTimetable) for each in self._statements),
            scenarios=scenarios,
            tests=tests,
            undisrupted=undisrupted,
            roster=roster,
            fleet=fleet,
            shunting_objectives=(shunting_objective(self._typer, self._library_words),)
            if fleet.units
            else (),
            measures=crew_measures(self._typer, self._library_words)
            if any(each.crew_changes for each in with_tests) or roster.crews
            else {},
            platform_names=self._names.positions[Type.PLATFORM],
        )

    def _tests(
        self, resolved: Callable[[syntax.Scenario], tuple[Scenario, dict[str, Rule], Words]]
    ) -> tuple[SpecTest, ...]:
        tests: list[SpecTest] = []
        seen: dict[str, dict[str, Span]] = {}
        for node in self._statements:
            if isinstance(node, syntax.Test) and self._is_new(
                "test", node.name.text, node.name.span, seen.setdefault(node.span.path, {})
            ):
                with suppress(Reported):
                    whole = as_scenario(node, self._statements, self._names)
                    own, own_rules, words = resolved(whole)
                    tests.append(spec_test(whole, own, own_rules, self._typer, words))
        return tuple(tests)

    def _is_new(self, what: str, name: str, span: Span, seen: dict[str, Span]) -> bool:
        first = seen.setdefault(name_key(name), span)
        if first is not span:
            where = f"{first.path}:{first.line}"
            self._diagnostics.error(
                f"there is already a {what} {name}, at {where}", span, "give it another name"
            )
        return first is span

    def _with_lets(self, statements: Sequence[syntax.Node], outer: Words) -> Words:
        own: dict[str, Meaning] = dict(outer.own)
        words = Words(outer.library, own)
        seen = {key: each.name.span for key, each in own.items() if isinstance(each, Definition)}
        for node in statements:
            if isinstance(node, syntax.Let) and self._is_new("let", node.name.text, node.name.span, seen):
                key = name_key(node.name.text)
                own[key] = Definition(node.name, self._overrides.get(key, node.value), words)
                self._overridden.add(key)
            elif isinstance(node, syntax.DerivedField):
                key = f"{COLLECTIONS.get(name_key(node.collection.text))}.{name_key(node.name.text)}"
                if self._is_new("field", key, node.name.span, seen):
                    own[key] = Definition(
                        node.name,
                        node.value,
                        words,
                        variable=node.variable,
                        from_library=statements is self._library,
                    )
        return words

    def _report_unused_overrides(self) -> None:
        for name in self._overrides:
            if name in self._overridden or self._names.is_excused(name):
                continue
            guess = closest(name, self._overridden)
            message = f"--set names {name}, and the spec has no such `let`"
            hint = f"did you mean {guess}?" if guess else f"add `let {name} = …` to the spec"
            self._diagnostics.error(message, None, hint)

    def _declare_limits(self, statements: Sequence[syntax.Node], words: Words) -> None:
        seen: dict[str, Span] = {}
        nodes = [each for each in statements if isinstance(each, syntax.Limit)]
        for node in nodes:
            try:
                limit = limits.declared_limit(node, self._typer, words)
            except Reported:
                own = [word.text for word in node.words]
                self._names.excuse(*own, "_".join(own))
                continue
            if not self._is_new("limit", limit.name, limit.span, seen):
                continue
            # Hiding is allowed so that a limit which a later library adds cannot break a spec.
            if limit.name in self._limits:
                hint = "the library's rules keep their default; rename it to set both"
                self._diagnostics.warning(f"this hides the library's limit `{limit.name}`", limit.span, hint)
            self._limits[limit.name] = limit

    def _book(
        self,
        statements: Sequence[syntax.Node],
        words: Words,
        outer_rules: Mapping[str, Rule],
        library: bool = False,
        in_scenario: bool = False,
    ) -> tuple[RuleBook, dict[str, Rule]]:
        typer, known, book = self._typer, dict(outer_rules), RuleBook()
        seen: dict[str, Span] = {}
        for node in statements:
            if isinstance(node, syntax.Rule) and self._is_new("rule", node.name.text, node.name.span, seen):
                structural = library and PurePath(node.span.path).name == _STRUCTURAL_FILE
                rule = Rule(node.name.text, node.description, node.span, structural)
                known[name_key(rule.name)] = rule
                with suppress(Reported):
                    book += RuleBook(requirements=tuple(rules.requirements(node, rule, typer, words)))
        self._asked += book.requirements
        for node in statements:
            with suppress(Reported):
                if isinstance(node, syntax.Setting):
                    book += RuleBook(settings=tuple(limits.settings(node, typer, words, in_scenario)))
                elif isinstance(node, syntax.Waive):
                    book += RuleBook(waivers=tuple(rules.waivers(node, known, self._asked, typer, words)))
                elif isinstance(node, syntax.Transfer):
                    book += RuleBook(transfers=(rules.transfer(node, typer, words),))
                elif isinstance(node, syntax.Let) and not library:
                    self._check_let(node, words)
                elif isinstance(node, syntax.DerivedField) and not library:
                    _, _, inner = typer.loop(
                        syntax.For(node.span, (node.variable,), node.collection, None), words
                    )
                    typer.typed(syntax.Attribute(node.name.span, node.variable, node.name), inner)
        return book, known

    def _check_let(self, node: syntax.Let, words: Words) -> None:
        """Reports the errors of a `let` even if nothing uses it."""
        let = words.own[name_key(node.name.text)]
        assert isinstance(let, Definition)
        # A name of several kinds takes its type from where it is used.
        if not (isinstance(let.value, syntax.Name) and self._names.kinds_of(let.value.text)):
            Typer(self._names, self._limits, for_objective=True).definition(let, None, node.name.span)
