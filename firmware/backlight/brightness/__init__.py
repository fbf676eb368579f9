"""What decides the brightness: levels, the arbiter between requests and ceilings, and curves."""
