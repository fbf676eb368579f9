"""The terms in which a datasheet is written down: keys, pins, figures, rules and findings."""
