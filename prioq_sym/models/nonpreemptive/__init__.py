"""The non-preemptive M/M/c priority queue with a common service rate."""
