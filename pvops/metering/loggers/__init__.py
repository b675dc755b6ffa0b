"""Devices that push one system's readings, with a token that can do nothing else."""
