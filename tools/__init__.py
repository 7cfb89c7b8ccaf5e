"""What the Makefile runs to write generated files. It is not installed."""
