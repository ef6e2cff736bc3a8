"""The loops behind prices by channel."""
