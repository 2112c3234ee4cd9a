"""The method families, one module each. `base.Method` is what the rest of the program sees of them."""
