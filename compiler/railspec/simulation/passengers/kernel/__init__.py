"""The passenger simulation's inner loops. They allocate nothing, and run as Python or compiled by Numba."""
