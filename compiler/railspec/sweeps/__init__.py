"""Runs a spec many times, over values and random delays, on Dask."""

from railspec.railway.sweeps import RandomDelays, Sweep
from railspec.sweeps.sweeping import sweep

__all__ = ["RandomDelays", "Sweep", "sweep"]
