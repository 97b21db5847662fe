"""`read` and `write`: one folder or file a program, behind `shared.file_format.Format`."""
