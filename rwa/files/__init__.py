"""From files to instances and back. The formats themselves are plugins."""
