"""Tools for working on backlightctl: the demo, the emulated Pico and the benchmark."""
