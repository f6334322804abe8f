"""The Solvency II standard formula, by full revaluation."""
