"""Turns a constraint graph into a mixed-integer linear programme, and has a solver solve it."""
