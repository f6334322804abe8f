"""Content-addressed tables, their manifests, and releases."""
