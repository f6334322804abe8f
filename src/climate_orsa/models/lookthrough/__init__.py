"""What the insurer holds once funds are opened, and how each part grows."""
