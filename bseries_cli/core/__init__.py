"""The algebra. It reads no files, prints nothing, and imports none of the other layers."""
