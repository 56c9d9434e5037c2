"""What the command line does, prints and writes."""
