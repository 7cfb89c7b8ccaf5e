"""The DSO's own services, half hour by half hour."""
