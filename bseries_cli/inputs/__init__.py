"""Turns files and expressions into core objects, with errors that know their line and column."""
