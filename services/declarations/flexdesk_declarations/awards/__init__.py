"""What a tender or a trade awards becomes a contract, and prices or windows."""
