"""Böhm and Mohanty (1990): transient queues by discretization."""
