"""Adding to the register and amending it, with what follows for diaries and portfolios."""
