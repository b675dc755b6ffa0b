"""Faults, work orders, inspections and warranties."""
