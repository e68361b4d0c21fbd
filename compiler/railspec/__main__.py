"""The entry point of `railspec` and `python -m railspec`."""

import sys
import time

_INTERRUPTED = 130


def main() -> None:
    # A time limit counts from here, since loading the libraries takes part of it.
    started = time.monotonic()
    # Imported here so that Ctrl-C during start-up ends quietly too.
    try:
        from railspec.cli.main import app

        app(prog_name="railspec", obj=started)
    except KeyboardInterrupt:
        sys.exit(_INTERRUPTED)


if __name__ == "__main__":
    main()
