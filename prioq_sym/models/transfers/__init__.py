"""The preemptive priority queue in which waiting customers move up."""
