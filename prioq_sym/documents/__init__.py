"""From a manuscript to claims, and from verdicts to a report."""
