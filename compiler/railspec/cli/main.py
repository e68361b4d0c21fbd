"""The `railspec` command."""

import click

from railspec.cli.checking import check
from railspec.cli.comparing import diff
from railspec.cli.compiling import compile_
from railspec.cli.displib import displib
from railspec.cli.explaining import explain
from railspec.cli.formatting import fmt
from railspec.cli.importing import import_
from railspec.cli.serving import lsp
from railspec.cli.simulating import simulate
from railspec.cli.solving import solve
from railspec.cli.starting import init
from railspec.cli.sweeping import sweep
from railspec.cli.testing import test


@click.group(
    commands=[init, fmt, lsp, check, compile_, solve, explain, diff, simulate, sweep, import_, displib, test],
    context_settings={"help_option_names": ["-h", "--help"]},
)
@click.version_option(package_name="railspec", message="railspec %(version)s")
def app() -> None:
    """Railway operating rules as text: check them, compile them to MILPs, and reschedule late trains."""
