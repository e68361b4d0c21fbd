"""Finds the statements of a spec that have no effect."""
