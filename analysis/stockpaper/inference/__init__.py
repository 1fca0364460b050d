"""From a log density to estimates. Nothing here knows what the parameters mean."""
