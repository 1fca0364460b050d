"""Read Stock Synthesis's own output, of version 3.24 or 3.30, whatever options the model has."""
