"""The results chapters."""
