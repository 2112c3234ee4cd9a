"""What can be said of a method beyond its order. `analysis.analyze` gathers all of it."""
