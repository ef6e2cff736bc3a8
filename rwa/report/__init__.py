"""Plans and sweeps for people to look at."""
