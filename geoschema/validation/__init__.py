"""Rules that yield findings. `geoschema.validator` runs them on what a user names."""
