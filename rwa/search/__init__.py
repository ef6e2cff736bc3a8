"""The fast search for plans, by negotiated congestion."""
