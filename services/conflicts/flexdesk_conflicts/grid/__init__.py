"""The network as values: its hierarchy, its model, power flow and sensitivities. No I/O."""
