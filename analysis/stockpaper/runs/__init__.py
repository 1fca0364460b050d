"""From settings to named jobs, and their fitting in parallel and from the cache. It knows no fish."""
