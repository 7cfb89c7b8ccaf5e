"""When to build, and who pays."""
