"""The search's inner loops.

They only index flat arrays and do arithmetic, so the same source runs as plain Python on a small graph and
through Numba on a large one, with the same result.
"""
