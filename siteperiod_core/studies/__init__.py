"""One site analysed."""
