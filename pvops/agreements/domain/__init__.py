"""The sums behind an agreement, and the figures that a statement holds."""
