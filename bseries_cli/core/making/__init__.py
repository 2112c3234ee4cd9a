"""Makes what a method lacks: more digits, further weights, or the values of its unknowns."""
