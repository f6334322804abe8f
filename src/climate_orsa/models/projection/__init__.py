"""The nested projection: real-world years, with a fresh valuation at each date."""
