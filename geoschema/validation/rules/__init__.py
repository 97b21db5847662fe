"""The rules, each declared beside its check."""
