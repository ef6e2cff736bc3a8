"""What can be rerouted after a failure, on the transponders that are in place."""
