"""The durable record of background work, and after-commit events."""
