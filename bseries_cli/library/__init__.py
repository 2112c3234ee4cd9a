"""The public Python interface. Import its names from `bseries_cli`."""
