"""From the words of a command line, or a job file, to options."""
