"""Numbers, units and the quantities that they make."""
