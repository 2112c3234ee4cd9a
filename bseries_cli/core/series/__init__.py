"""Truncated B-series and their laws. Nothing here knows of methods."""
