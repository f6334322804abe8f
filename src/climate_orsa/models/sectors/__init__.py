"""Valuation with equity by sector (Mehalla, Darkiewicz, Krzeminski and Francony, 2024)."""
