"""The entry point of `railspec` and `python -m railspec`."""

import sys

_INTERRUPTED = 130


def main() -> None:
    # Imported here so that Ctrl-C during start-up ends quietly too.
    try:
        from railspec.cli.main import app

        app(prog_name="railspec")
    except KeyboardInterrupt:
        sys.exit(_INTERRUPTED)


if __name__ == "__main__":
    main()
