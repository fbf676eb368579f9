"""What runs the chip: its start and stop, the fades on its pins, and recovery from its faults."""
