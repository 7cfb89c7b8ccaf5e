"""What a tender awards becomes a contract and prices."""
