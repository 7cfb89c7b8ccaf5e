"""What the services say to each other: a module for each writing service."""
