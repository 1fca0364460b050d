"""The stock before the first catch, rebuilt from historical effort (ISC 2024, section 4.2.7.1)."""
