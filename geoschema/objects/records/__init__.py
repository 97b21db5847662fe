"""What Evo has no field for, kept in `extensions`."""
