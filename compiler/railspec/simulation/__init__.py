"""Runs of the railway in which nobody takes a decision."""
