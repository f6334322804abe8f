"""Code lists: NACE activities, GICS sectors and countries."""
