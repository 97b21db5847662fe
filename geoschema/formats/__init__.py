"""`read` and `write`: one folder or file a program, behind `shared.interface.Format`."""
