"""Numbers and expressions as formulas: `layout` gives them a tidy form, and the other modules write it."""
