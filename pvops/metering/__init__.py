"""Only migrations. They create the tables of `readings`, `imports`, `sources` and `tariffs`, which keep this prefix."""
