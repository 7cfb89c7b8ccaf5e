"""Service failures: the tests, the evidence, the notice and what follows."""
