"""Assessments whose runs another program has made, whichever program it is."""
