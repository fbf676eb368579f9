"""Runs a self-test on a virtual board, in virtual time."""

import support
from backlightctl.diagnosis import judge

LOW_DUTY = 0.05  # what the manual promises


def readings(board):
    report = board.request("selftest")
    while report["running"]:
        board.run(50)
        report = board.request("selftest", "result")
    return report


def checks(board):
    return judge(board.request("info"), readings(board))


def details(found, result):
    """By the check's name, with its rows joined."""
    rows = {}
    for check in found:
        if check.result == result:
            rows[check.name] = f"{rows.get(check.name, '')} {check.detail}".strip()
    return rows


def failures(board):
    return details(checks(board), "fail")


def brightness(virtual):
    return support.History(virtual, lambda: virtual.model.light)


def enable_and_dimming(chip):
    return ("rstb", "pwmdrv") if chip == "BD6581" else ("en", "pwm")
