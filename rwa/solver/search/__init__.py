"""The fast search for plans, by negotiated congestion: what it aims at, whichever solver makes the moves."""
