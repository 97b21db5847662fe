"""Objects to and from a workspace of Evo's service, through Seequent's SDK."""
