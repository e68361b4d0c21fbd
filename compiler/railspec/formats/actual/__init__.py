"""Reads actual times from a table or from GTFS Realtime, and writes a plan as GTFS Realtime."""
