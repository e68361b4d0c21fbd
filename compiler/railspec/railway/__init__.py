"""The typed, immutable model of a railway: its network, timetable and results."""
