"""R gstat's models and experimental variograms."""
