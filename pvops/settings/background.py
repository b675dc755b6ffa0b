"""Celery: broker, queues and schedule."""
