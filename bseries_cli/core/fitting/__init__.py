"""Moves chosen numbers until conditions hold. It knows residuals, and nothing of what they mean."""
