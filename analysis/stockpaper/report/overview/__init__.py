"""What draws on several parts of the paper: its sections of many runs, and its limitations."""
