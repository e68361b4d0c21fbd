"""Anneals holds and orders, costing each plan by longest paths and a passenger assignment."""
