"""Every version of each closed event, so that an old revision can always be explained."""
