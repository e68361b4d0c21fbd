"""The code that Numba compiles. It allocates nothing, and runs as plain Python too."""
