"""An insurer's climate Own Risk and Solvency Assessment, from input files to solvency ratios."""
