"""Passengers on the trains: their routes, their boarding, and the dwell that it takes."""
