"""Issues and revises statements, and all that staff do to move one on purpose."""
