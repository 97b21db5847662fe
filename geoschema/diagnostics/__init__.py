"""How well a model follows experimental curves, for every command that says so."""
