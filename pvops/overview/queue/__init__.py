"""The installer's queue: open faults and untriaged findings across systems."""
