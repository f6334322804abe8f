"""What the equity studies share: the companies' returns and ratings, and the insurer's stake in each."""
