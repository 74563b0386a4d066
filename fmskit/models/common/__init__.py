"""What the papers' models share."""
