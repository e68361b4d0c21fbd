"""The commands. They hold no logic of their own."""

import os
import time

# A time limit counts from here, since loading the libraries takes part of it.
STARTED = time.monotonic()

# No command multiplies matrices, and starting BLAS's threads takes a noticeable part of a short run.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
