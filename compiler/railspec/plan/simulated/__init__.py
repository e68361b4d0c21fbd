"""Scenarios on the simulator: setting it up from a spec, and searching with it."""
