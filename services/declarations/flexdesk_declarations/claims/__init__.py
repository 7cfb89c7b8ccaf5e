"""MPANs and asset IDs that two participants' units both list."""
