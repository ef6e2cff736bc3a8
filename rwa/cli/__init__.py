"""The `rwa` command. Each command is a thin call of the Python API, imported late so that help comes at once."""
