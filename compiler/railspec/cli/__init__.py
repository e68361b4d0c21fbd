"""The commands. They hold no logic of their own."""

import os

# No command multiplies matrices, and starting BLAS's threads takes a noticeable part of a short run.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
