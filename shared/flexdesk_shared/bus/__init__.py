"""How messages get from one service's transaction into another's, with none lost."""
