"""Climate scenarios as yearly paths of inflation, sector indices and spreads."""
