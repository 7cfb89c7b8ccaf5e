"""Markets: the templates from which trades take their terms and their timetable."""
