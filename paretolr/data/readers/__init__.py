"""From a file of any supported format to a Table. `files.open_table` is the way in."""
