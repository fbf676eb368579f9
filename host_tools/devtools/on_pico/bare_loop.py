"""The least that a main.py could do: light up, then read a line and set the duty."""

import sys

from machine import PWM, Pin

pwm = PWM(Pin(2), freq=200, duty_u16=10_000)
while True:
    pwm.duty_u16(int(sys.stdin.readline()))
    print("ok")
