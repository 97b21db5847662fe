"""SGeMS's XML files."""
