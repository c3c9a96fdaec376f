"""The preemptive M/M/c priority queue."""
