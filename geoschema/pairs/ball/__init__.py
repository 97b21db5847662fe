"""The ball search: only points within the last lag of each other are paired."""
