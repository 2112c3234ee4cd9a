"""Tests that compare two computations on drawn inputs. `pytest tests/relations --seeds 100:200` makes a long run."""
