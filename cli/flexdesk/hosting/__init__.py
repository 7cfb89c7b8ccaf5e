"""Running the services: all in one process, or one in each."""
