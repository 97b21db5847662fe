"""A model beside its samples: which they are, how well it kriges them, and what is in doubt."""
