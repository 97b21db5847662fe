"""Pictures: matplotlib figures, and a small curve for the terminal."""
