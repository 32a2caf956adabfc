"""Other assessment programs' files."""
