"""What every layer uses: errors, limits, the clock, the plugin registry."""
