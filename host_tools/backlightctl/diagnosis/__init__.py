"""Turns the readings of a board's self-test into verdicts, each with its likely mistake."""

from typing import Any

from . import driver, inputs, pins
from .readings import FAIL, NOT_TESTABLE, PASS, Check, Readings

__all__ = ["FAIL", "NOT_TESTABLE", "PASS", "Check", "judge"]


def judge(info: dict[str, Any], report: dict[str, Any]) -> list[Check]:
    """`info` and `report` are the board's replies to `info` and `selftest result`."""
    readings = Readings(info, report)
    parts = (
        pins.shorts,
        pins.pull_downs,
        inputs.sensors,
        inputs.light_sensor,
        inputs.car_wires,
        inputs.contacts,
        pins.pwm,
        pins.sync,
        driver.start,
        driver.flag_wires,
        driver.working_voltage,
        driver.discharge,
    )
    return [check for part in parts for check in part(readings)]
