"""What every app shares of the web: layout, forms, lists and REST plumbing. No models."""
