"""The trusted part: it checks certificates and searches for none."""
