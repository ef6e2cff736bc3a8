"""The built-in file formats, one module each."""
