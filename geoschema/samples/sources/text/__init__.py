"""Text files of samples."""
