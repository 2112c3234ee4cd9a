"""Turns results into plain data and into documents, and renders either through a template."""
