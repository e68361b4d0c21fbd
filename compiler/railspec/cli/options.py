"""The arguments and options that several commands take."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TypeVar

import click

from railspec import api
from railspec.cli.output import bad_input

# Click would word its own errors about files; ours also say what to write.
PATH = click.Path(path_type=Path, readable=False)

spec = click.argument("spec", type=PATH)
scenario = click.option("--scenario", metavar="NAME", help="The scenario to use.")
overrides = click.option(
    "--set",
    "overrides",
    metavar="NAME=VALUE",
    multiple=True,
    help="Give a `let` another value. May be repeated.",
)
as_json = click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")

_Command = TypeVar("_Command", bound=Callable[..., None])


def time_limit(words: str) -> Callable[[_Command], _Command]:
    return click.option(
        "--time-limit", metavar="SECONDS", default=api.DEFAULT_TIME_LIMIT, show_default=True, help=words
    )


def require_time(time_limit: float) -> None:
    if not time_limit > 0:
        raise bad_input("--time-limit must be more than 0", "write a number of seconds, such as 60")


def is_config(path: Path) -> bool:
    return path.suffix.lower() in (".yaml", ".yml") and not path.is_dir()


def load(path: Path, settings: Sequence[str]) -> api.Spec:
    if is_config(path):
        raise bad_input(f"{path} is not a spec", "name a .rail file; only `simulate` runs a simulator config")
    return api.load(path, overrides=values(settings))


def values(settings: Sequence[str]) -> dict[str, str]:
    """What `--set` gives, by name."""
    found = {}
    for setting in settings:
        name, equals, value = setting.replace("＝", "=", 1).partition("=")
        if not (name.strip() and equals):
            raise bad_input(f"--set {setting} is not a name and a value", "write --set gap=2min")
        found[name.strip()] = value
    return found
