"""What a command shows: its messages, progress and results."""
