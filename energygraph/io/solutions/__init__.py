"""Results as tables: reports for people, and the record from which results are made again."""
