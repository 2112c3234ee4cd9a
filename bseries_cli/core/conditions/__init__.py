"""Sets of conditions that several families share."""
