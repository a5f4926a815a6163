"""Short forms and the long forms that define them."""
