"""Files and bundled names in, files out."""
