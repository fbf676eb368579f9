"""What is remembered: in flash, across a reset, and in the fault log."""
