"""What all methods share: their interface, stage forms, and how their numbers were typed."""
