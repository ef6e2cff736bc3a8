"""Prices by channel, which see that a fibre's free slots are not its neighbour's."""
