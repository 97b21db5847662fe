"""The variogram model and its structures."""
