"""From a published timetable, in any format, to a railway on which it can run."""
