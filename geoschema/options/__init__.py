"""The groups of options that functions, commands and job files share. They load no library."""
