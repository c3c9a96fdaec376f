"""The command `prioq`."""
