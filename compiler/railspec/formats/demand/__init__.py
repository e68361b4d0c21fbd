"""Reads who wants to travel: lists of journeys, and origin-destination matrices."""
