"""Reading claims from text and LaTeX. Nothing that is read is ever executed."""
