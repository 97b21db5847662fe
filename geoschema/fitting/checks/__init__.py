"""What a fit says about itself: its record, and what deserves doubt."""
