"""Making reference tables, and auditing other people's."""
