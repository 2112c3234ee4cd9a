"""Finds the slip that explains a failed claim. `search.diagnose` is the way in."""
