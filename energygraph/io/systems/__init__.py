"""Energy systems as tables. The format follows from the fields of the built-in parts; see ``schema``."""
