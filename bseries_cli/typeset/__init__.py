"""Documents and formulas, and how each format writes them. Nothing here knows of methods or commands."""
