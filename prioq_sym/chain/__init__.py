"""A Markov chain given by transition rules. It uses no closed form, so it can witness them."""
