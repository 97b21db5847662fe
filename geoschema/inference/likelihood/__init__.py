"""The model under which the samples are most likely."""
