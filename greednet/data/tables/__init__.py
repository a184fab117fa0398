"""What a table is, and which columns are its ends, whether it is from a file or a frame."""
