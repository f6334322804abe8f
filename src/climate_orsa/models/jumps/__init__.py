"""Environmental risk as jumps in share prices (Schweimayer and Stoyanova, 2022)."""
