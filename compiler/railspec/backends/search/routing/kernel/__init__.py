"""The steps of the routing search. They run as plain Python or under Numba, and allocate nothing."""
