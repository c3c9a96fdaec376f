"""From the files of a manuscript to its passages. Nothing in them is ever run."""
