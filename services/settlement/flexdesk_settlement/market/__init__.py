"""The curtailment market on a statement."""
