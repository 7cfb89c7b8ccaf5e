"""The windows that the control room takes from what was declared."""
