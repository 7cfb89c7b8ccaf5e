"""Live delivery, and alerts for the control room."""
