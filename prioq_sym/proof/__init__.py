"""Claims, their verdicts, and the means of reaching them."""
