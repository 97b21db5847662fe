"""Whether two objects mean the same."""
