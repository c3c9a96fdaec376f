"""SymPy building blocks that the forms, the evaluator and the prover share."""
