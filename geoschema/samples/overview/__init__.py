"""What a set of samples is like, before any variogram is made of it."""
