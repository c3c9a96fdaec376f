"""Zuk and Kirszenblat (2024): the non-preemptive M/M/c queue."""
