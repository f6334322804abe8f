"""Checks across a quarter's input tables, for `orsa check`. They run no valuation."""
