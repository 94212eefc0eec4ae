"""The car's body, to replace with your own, and the check on what it reads."""

import math
from collections import namedtuple

import paim_pb2 as pb

TICK_S = 0.1
JUMP_M, JUMP_MPS = 1, 1.5  # A reading further than this from its prediction is not believed.
DRIFT = 0.15  # Dead reckoning may be out by this share of the way that it has covered.
BLIND_TICKS = 3
SURPRISE_MPS = 0.15
ASIDE_M = 0.25

# Along the route, and to the left of it.
Reading = namedtuple("Reading", "position_m speed_mps aside_m")


def moved(reading, acceleration):
    """One tick later. Brakes stop a car, and do not reverse it."""
    position_m, speed, aside_m = reading
    for_s = min(TICK_S, speed / -acceleration) if acceleration < 0 else TICK_S
    end = speed + acceleration * for_s
    return Reading(position_m + (speed + end) / 2 * for_s, end if end > 1e-6 else 0, aside_m)


class PointMass:
    def enter(self, position_m, speed_mps):
        """The car may enter here, at up to this speed."""
        self.now = Reading(position_m, speed_mps, 0)

    def read(self):
        return self.now

    def drive(self, acceleration):
        """Holds an acceleration for one tick."""
        self.now = moved(self.now, acceleration)


class Odometer:
    """Stands between the agent and its body, so that a reading which cannot be true never reaches the brakes."""

    def __init__(self, body, position_m, speed_mps):
        body.enter(position_m, speed_mps)
        self.body, self.estimate = body, Reading(position_m, 0, 0)
        self.last = None
        self.started, self.blind_ticks, self.blind_m = False, 0, 0

    def sense(self):
        """Updates the estimate. Returns what is wrong with the body, if anything is."""
        reading, expected = self.body.read(), self.estimate
        believed = self.believes(reading)
        self.last = reading
        if not believed:
            self.blind_ticks += 1
            self.blind_m += expected.speed_mps * TICK_S
            return pb.TROUBLE_SENSOR if self.blind_ticks > BLIND_TICKS else None
        surprise = reading.speed_mps - expected.speed_mps if self.started else 0
        self.estimate, self.started, self.blind_ticks, self.blind_m = reading, True, 0, 0
        if abs(reading.aside_m) > ASIDE_M:
            return pb.TROUBLE_ASTRAY
        if abs(surprise) > SURPRISE_MPS:
            return pb.TROUBLE_SLOW if surprise < 0 else pb.TROUBLE_RUNAWAY
        return None

    def believes(self, reading):
        if reading is None or not math.isfinite(sum(reading)) or reading.speed_mps < 0:
            return False
        step_m = reading.position_m - self.last.position_m if self.last else math.nan
        if step_m == 0 and reading.speed_mps > 0.3:
            return False
        ahead_m = reading.position_m - self.estimate.position_m
        gain = reading.speed_mps - self.estimate.speed_mps if self.started else 0
        # A body may stop dead, against a kerb say. Its positions then bear its speed out.
        if gain < 0 and -self.blind_m - 2 * JUMP_M < ahead_m < 0 and abs(step_m - reading.speed_mps * TICK_S) < 0.05:
            return True
        return abs(ahead_m) < JUMP_M + DRIFT * self.blind_m and abs(gain) < JUMP_MPS

    def drive(self, acceleration):
        self.body.drive(acceleration)
        self.estimate = moved(self.estimate, acceleration)
