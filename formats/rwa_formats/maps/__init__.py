"""Networks drawn on a map: lines are spans, and points are sites."""
