"""The chapter on indices and catches that come from records."""
