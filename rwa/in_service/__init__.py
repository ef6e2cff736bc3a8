"""What is lit: matching it to today's network and to its demands, and repairing it after a cut."""
