"""A seeded random search for wrong digits. `python -m campaign --help` tells how to run it."""
