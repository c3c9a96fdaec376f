"""Zuk and Kirszenblat (2023): the non-preemptive M/M/c queue."""
