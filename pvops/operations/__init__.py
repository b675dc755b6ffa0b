"""Running an installation: its status, backups and upgrades, and people taking their data out of it."""
