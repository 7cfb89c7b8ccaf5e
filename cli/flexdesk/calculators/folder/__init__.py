"""A month as a folder of tables: reading it, checking it and working out its statements."""
