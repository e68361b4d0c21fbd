"""The commands. They hold no logic of their own."""

import time

# A time limit counts from here, since loading the libraries takes part of it.
STARTED = time.monotonic()
