import pytest
from click.testing import CliRunner

from railspec.cli import main
from tests.small_line import write

SPEC = "let late = 10min\nscenario s { cancel L2, L3; delay L1 at Aoba by late }"


@pytest.fixture
def railspec(tmp_path, monkeypatch):
    """Runs a command line in a folder that holds the small line."""
    monkeypatch.chdir(tmp_path)
    write(tmp_path, SPEC)

    def run(command, status=0):
        done = CliRunner().invoke(main.app, command.split(), catch_exceptions=False)
        assert done.exit_code == status, done.output
        return done

    return run
