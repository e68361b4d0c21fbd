"""`railspec sweep`"""

from __future__ import annotations

import re
import sys
import time
from collections.abc import Sequence
from pathlib import Path

import click
from click.core import ParameterSource

from railspec.cli import options
from railspec.cli.output import Exit, Output, bad_input
from railspec_dsl.diagnostics import name_key
from railspec_dsl.literals import Problem, read_quantity

_ONLY_WITH_DRAWS = ("delay", "delayed_trains", "during", "seed")
_LONGEST_DELAY = 24 * 3600
_COUNT = click.IntRange(min=1)


@click.command()
@options.spec
@click.option(
    "--output",
    "-o",
    "folder",
    type=options.PATH,
    metavar="DIR",
    required=True,
    help="Write the results here.",
)
@click.option(
    "--set", "settings", metavar="NAME=A,B,…", multiple=True, help="The values of a `let`. Several multiply."
)
@click.option("--scenario", "scenarios", metavar="NAME", multiple=True, help="A scenario. May be repeated.")
@click.option("--draws", type=_COUNT, metavar="N", help="Run each with N draws of random delays.")
@click.option("--delay", metavar="A..B", default="1min..10min", show_default=True, help="A delay's length.")
@click.option(
    "--delayed-trains", type=_COUNT, metavar="N", default=1, help="The trains that a draw delays (1)."
)
@click.option("--during", metavar="A..B", help="Delay only departures in this time, such as 07:00..09:00.")
@click.option("--seed", metavar="N", default=1, show_default=True, help="Another seed draws other delays.")
@click.option("--simulate", is_flag=True, help="Run with nothing done, instead of solving.")
@click.option("--solver", metavar="NAME", default="auto", help="As for `solve`.")
@options.time_limit("For each run.")
@click.option("--workers", type=_COUNT, metavar="N", help="Local processes. The default is one a core.")
@click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster instead.")
@click.option("--restart", is_flag=True, help="Discard the runs that DIR already has.")
@options.as_json
def sweep(
    spec: Path,
    folder: Path,
    settings: Sequence[str],
    scenarios: Sequence[str],
    draws: int | None,
    delay: str,
    delayed_trains: int,
    during: str | None,
    seed: int,
    simulate: bool,
    solver: str,
    time_limit: float,
    workers: int | None,
    scheduler: str | None,
    restart: bool,
    as_json: bool,
) -> None:
    """Run a spec over many values and random delays."""
    with Output(as_json) as output, _RunCounter() as counter:
        from railspec import sweeps
        from railspec.report.sweep.text import sweep_json, sweep_text
        from railspec.sweeps.sweeping import PAGE_FILE, TABLE_FILE

        options.require_time(time_limit)
        _refuse_idle_flags(_ONLY_WITH_DRAWS, draws is None, "without --draws")
        _refuse_idle_flags(("solver", "time_limit"), simulate, "with --simulate")
        _refuse_idle_flags(("workers",), scheduler is not None, "with --scheduler")
        delays = None
        if draws is not None:
            least, most = _range("--delay", delay, "duration", "1min..10min")
            if most > _LONGEST_DELAY:
                raise bad_input(f"--delay {delay} is longer than a day", "write --delay 1min..10min")
            period = None if during is None else _range("--during", during, "time", "07:00..09:00")
            delays = sweeps.RandomDelays(draws, least, most, delayed_trains, period, seed)
        result = sweeps.sweep(
            spec,
            folder,
            values=_values(settings),
            scenarios=scenarios,
            delays=delays,
            simulate=simulate,
            solver=solver,
            time_limit=time_limit,
            workers=workers,
            scheduler=scheduler,
            restart=restart,
            progress=counter.count,
            notify=counter.tell,
        )
        output.diagnostics(result.diagnostics)
        written = [folder / TABLE_FILE, folder / PAGE_FILE]
        output.result(lambda: sweep_text(result), lambda: sweep_json(result), written)
        if any(each.status == "error" for each in result.outcomes.values()):
            output.status = Exit.BAD_INPUT


def _refuse_idle_flags(names: Sequence[str], idle: bool, when: str) -> None:
    for name in names if idle else ():
        if click.get_current_context().get_parameter_source(name) is ParameterSource.COMMANDLINE:
            raise bad_input(f"--{name.replace('_', '-')} has no effect {when}", "leave it out")


def _values(settings: Sequence[str]) -> dict[str, list[str]]:
    values: dict[str, list[str]] = {}
    for setting in settings:
        name, equals, text = setting.replace("＝", "=", 1).partition("=")
        listed = _split(text)
        if not (name.strip() and equals and all(listed)):
            raise bad_input(f"--set {setting} is not a name and its values", "write --set gap=90s,2min")
        values.setdefault(name_key(name.strip()), []).extend(listed)
    return values


def _split(text: str) -> list[str]:
    """At each comma that is outside brackets and quotes."""
    values, depth = [""], 0
    for part in re.findall(r'"(?:\\.|[^"\\])*"|.', text, re.DOTALL):
        depth += (part in ("(", "（")) - (part in (")", "）"))
        if part in (",", "，", "、") and not depth:
            values.append("")
        else:
            values[-1] += part
    return [each.strip() for each in values]


def _range(flag: str, text: str, kind: str, example: str) -> tuple[int, int]:
    """One duration is a range of its own."""
    ends = [read_quantity(each.strip()) for each in name_key(text).split("..")]
    if problem := next((each for each in ends if isinstance(each, Problem)), None):
        raise bad_input(f"{flag}: {problem.message}", problem.hint)
    seconds = [int(each[1]) for each in ends if each and each[0] == kind]
    lengths = (1, 2) if kind == "duration" else (2,)
    if len(seconds) != len(ends) or len(ends) not in lengths or seconds[0] > seconds[-1]:
        raise bad_input(
            f"{flag} {text} is not a range of {kind}s, the lower first", f"write {flag} {example}"
        )
    return seconds[0], seconds[-1]


class _RunCounter:
    """One line that changes on a terminal, and a line every ten seconds in a log."""

    def __init__(self) -> None:
        self._done = self._total = 0
        self._logged_at = time.monotonic()
        self._told: set[str] = set()

    def __enter__(self) -> _RunCounter:
        return self

    def __exit__(self, kind: object, *_details: object) -> None:
        if kind is KeyboardInterrupt and self._done:
            self.tell(f"Stopped after {self._text()}. The same command goes on from there.")
        elif self._done < self._total:
            self._show("")

    def count(self, done: int, total: int) -> None:
        self._done, self._total = done, total
        self._show(self._text() if done < total else "")
        if not sys.stderr.isatty() and time.monotonic() - self._logged_at >= 10:
            self._logged_at = time.monotonic()
            print(self._text(), file=sys.stderr)

    def tell(self, message: str) -> None:
        if message not in self._told:
            self._told.add(message)
            self._show("")
            print(message, file=sys.stderr)

    def _text(self) -> str:
        return f"{self._done:,} of {self._total:,} runs"

    def _show(self, text: str) -> None:
        if sys.stderr.isatty():
            print(f"\r{text:<30}\r", end="", file=sys.stderr, flush=True)
