"""Users' files in, validated tables out."""
