"""Expansions with a proved remainder on all of [X, oo), and the tails of sums and integrals they give."""
