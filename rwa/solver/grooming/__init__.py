"""Packing services into requests. min-cost does that as it goes; any other objective solves a few packings."""
