"""How pvops loads, runs and checks plugins. Not for plugins to import: it may change in any release."""
