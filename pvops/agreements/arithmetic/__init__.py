"""The sums behind an agreement, free of Django."""
