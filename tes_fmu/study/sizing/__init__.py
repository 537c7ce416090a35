"""How large a store must be."""
