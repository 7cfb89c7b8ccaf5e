"""The files that pass between the DSO and the ESO."""
