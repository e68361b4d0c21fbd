"""Reschedules for the passengers."""
