"""Writing claims and verdicts as text, typeset mathematics and saved proofs."""
