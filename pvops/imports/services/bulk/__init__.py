"""Imports and exports of an organisation's whole fleet: its register, and the readings of many systems at once."""
