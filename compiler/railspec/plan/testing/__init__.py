"""Runs the `test` blocks of specs."""
