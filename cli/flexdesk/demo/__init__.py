"""A made-up month. Every name and figure in it is invented."""
