"""Imports the modules that hold job handlers and event subscribers, so that every process knows them."""
