"""Finding conflicts and synergies, and who keeps their service. All of it is pure."""
