"""No models: only the two functions that the released migration imports from here."""
