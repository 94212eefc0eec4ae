"""A model of a 1:10 car, with a lagging motor and servo, and motion capture that is good to 2 mm."""

import math
import random

from paim import Command, Reading

WHEELBASE_M = 0.27
MOTOR_LAG_S = 0.25
SERVO_LAG_S = 0.12
NOISE = 0.002
STEP_S = 0.01


class StandIn:
    def __init__(self, x_m: float, y_m: float, heading_rad: float) -> None:
        self.pose = Reading(x_m, y_m, heading_rad, 0.0)
        self._acceleration_mps2 = 0.0
        self._steering_rad = 0.0

    def read(self) -> Reading:
        """Ask your motion capture here."""
        return Reading(*(value + random.gauss(0, NOISE) for value in self.pose))

    def drive(self, command: Command) -> None:
        """Send the command to your car here, with its fallback for the car's own watchdog."""
        x_m, y_m, heading_rad, speed_mps = self.pose
        for _ in range(10):
            self._acceleration_mps2 += (
                (command.acceleration_mps2 - self._acceleration_mps2) * STEP_S / MOTOR_LAG_S
            )
            self._steering_rad += (command.steering_rad - self._steering_rad) * STEP_S / SERVO_LAG_S
            speed_mps = max(0.0, speed_mps + self._acceleration_mps2 * STEP_S)
            ahead_m = speed_mps * STEP_S
            # The centre is half a wheelbase ahead of the rear axle, so it also moves sideways in a turn.
            left_m = ahead_m * math.tan(self._steering_rad) / 2
            x_m += ahead_m * math.cos(heading_rad) - left_m * math.sin(heading_rad)
            y_m += ahead_m * math.sin(heading_rad) + left_m * math.cos(heading_rad)
            heading_rad += 2 * left_m / WHEELBASE_M
        self.pose = Reading(x_m, y_m, heading_rad, speed_mps)
