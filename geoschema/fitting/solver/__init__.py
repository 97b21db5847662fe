"""The least-squares search for a nest of structures."""
