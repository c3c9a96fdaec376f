"""Selen and Fralix (2017): the transient M/M/c queue with two preemptive classes."""
