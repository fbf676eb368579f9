"""The settings, and the plan that follows from them for one chip on one MCU."""
