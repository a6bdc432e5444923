"""One module per kind of study: a validated spec in, a Result out."""
