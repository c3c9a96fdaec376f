"""Xie, He and Zhao (2009): preemptive priorities with customer transfers."""
