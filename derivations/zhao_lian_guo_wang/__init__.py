"""Zhao, Lian, Guo and Wang (2015): MAP/PH/1 with discretionary priority."""
