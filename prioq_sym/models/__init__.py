"""The queues that users call, with one vocabulary."""
