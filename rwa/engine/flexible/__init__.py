"""The steps of a solve that differ where requests may be wide, protected or regenerated."""
