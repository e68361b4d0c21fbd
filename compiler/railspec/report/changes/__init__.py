"""The kinds of change between a timetable and its plan, one a file."""
