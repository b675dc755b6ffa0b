"""Runs the analysis on stored systems, and keeps its findings and summaries."""
