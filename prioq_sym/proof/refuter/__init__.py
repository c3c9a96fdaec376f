"""The hunt for counterexamples, and for the changes that repair a claim."""
