"""The entry point of `railspec` and `python -m railspec`."""

import atexit
import gc
import sys
import time

_INTERRUPTED = 130
_OBJECTS_BETWEEN_COLLECTIONS = 100_000


def main() -> None:
    # A time limit counts from here, since loading the libraries takes part of it.
    started = time.monotonic()
    # Collecting cycles among the modules, as they load and again at exit, would take a sixth of a small `check`.
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)
    # Imported here so that Ctrl-C during start-up ends quietly too.
    try:
        from railspec.cli.main import app

        app(prog_name="railspec", obj=started)
    except KeyboardInterrupt:
        sys.exit(_INTERRUPTED)


if __name__ == "__main__":
    main()
