"""What the board concludes from the results: its own solvency need, materiality, and Article 45a."""
