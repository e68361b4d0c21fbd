from railspec.api import Progress
from railspec.cli.progress import ProgressLine


def test_a_message_that_each_step_repeats_is_shown_once(capsys):
    with ProgressLine(0.0) as line:
        for message in ("Compiling.", "Compiling.", "Loading."):
            line(Progress(message=message))
    assert capsys.readouterr().err == "Compiling.\nLoading.\n"
