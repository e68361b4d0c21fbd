"""`railspec lsp`"""

from __future__ import annotations

from importlib.util import find_spec

import click

from railspec.cli.output import Output, bad_input


@click.command()
@click.option("--stdio", is_flag=True, hidden=True, expose_value=False, help="Some editors always pass this.")
def lsp() -> None:
    """Serve an editor by the Language Server Protocol, on standard input and output."""
    with Output(as_json=False):
        if find_spec("pygls") is None:
            hint = 'in your copy of railspec, run: pip install ".[lsp]"'
            raise bad_input("the language server needs pygls, which is not installed", hint)
        from railspec.editor.server import serve

        serve()
