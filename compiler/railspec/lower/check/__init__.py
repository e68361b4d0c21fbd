"""Evaluates the rules directly on a timetable or plan. It shares nothing with the linearisation."""
