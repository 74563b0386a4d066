"""Our own searches, which are tuned for speed."""
