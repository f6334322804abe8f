"""What an auditor asks of the stored results: where a number comes from, what changed, what is intact."""
