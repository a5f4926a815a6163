"""Citations: finding candidates of each style, choosing among them, and linking them."""
