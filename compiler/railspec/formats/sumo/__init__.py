"""A timetable or a plan as the files of a SUMO simulation. Writing them needs no part of SUMO."""
