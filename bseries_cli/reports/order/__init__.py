"""The report of `order`."""
