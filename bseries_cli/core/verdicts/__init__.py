"""Holds a method against its claimed orders."""
