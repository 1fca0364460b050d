"""The methods chapters."""
