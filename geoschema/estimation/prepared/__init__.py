"""The samples as they are paired."""
