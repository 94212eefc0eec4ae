"""The line that a vehicle's rear axle follows: "Routes and positions" in docs/protocol.md."""

import cmath
import math

LANE_CORNER_M = 15
EASE = 0.4


def unit(vector):
    return vector / abs(vector)


def rounded(points, reach_m=math.inf):
    """Straights and arcs along a polyline of complex numbers, each as (start, direction, length, curvature)."""
    sides = [b - a for a, b in zip(points, points[1:])]
    turns = [0] + [cmath.phase(b / a) for a, b in zip(sides, sides[1:])] + [0]
    tangents = [math.tan(abs(turn) / 2) for turn in turns]
    pieces, at = [], points[0]
    for i, side in enumerate(sides, start=1):
        radius_m = 0
        if tangents[i] > 1e-9:
            before = abs(side) / (tangents[i - 1] + tangents[i])
            after = abs(sides[i]) / (tangents[i] + tangents[i + 1])
            radius_m = min(before, after, reach_m / tangents[i])
        cut_m = radius_m * tangents[i]
        arc_start = points[i] - unit(side) * cut_m
        pieces.append((at, unit(side), abs(arc_start - at), 0))
        at = arc_start
        if radius_m:
            curvature = math.copysign(1 / radius_m, turns[i])
            pieces.append((at, unit(side), radius_m * abs(turns[i]), curvature))
            at = points[i] + unit(sides[i]) * cut_m
    return pieces


def eased(end, direction, toward):
    """The extra corner that a movement needs if it does not leave a lane's end in the lane's direction."""
    in_line = abs(cmath.phase((toward - end) / direction)) < 1e-3
    return [] if in_line else [end + unit(direction) * EASE * abs(toward - end)]


def choose(junction, approach, turn):
    """The first movement that makes a turn from an arm."""
    arms = {lane.id: lane.arm for lane in junction.lanes if lane.inbound}
    for movement in junction.movements:
        if arms[movement.from_lane] == approach and movement.turn == turn:
            return movement
    names = ", ".join(sorted(set(arms.values())))
    raise SystemExit(f"the junction has no such turn from {approach!r}; its arms are {names}")


class Route:
    def __init__(self, junction, movement):
        lanes = {lane.id: lane for lane in junction.lanes}
        self.movement, self.lane = movement, lanes[movement.from_lane]
        inbound, corners, outbound = (
            [complex(p.x, p.y) for p in part.points] for part in (self.lane, movement, lanes[movement.to_lane])
        )
        zone = [inbound[-1], *corners, outbound[0]]
        leaving = eased(zone[0], inbound[-1] - inbound[-2], zone[1])
        meeting = eased(zone[-1], outbound[0] - outbound[1], zone[-2])
        zone = [zone[0], *leaving, *corners, *meeting, zone[-1]]
        parts = [rounded(inbound, LANE_CORNER_M), rounded(zone), rounded(outbound, LANE_CORNER_M)]
        approach_m, self.zone_m, exit_m = (sum(piece[2] for piece in part) for part in parts)
        self.start_m, self.end_m = -approach_m, self.zone_m + exit_m
        self.pieces = [piece for part in parts for piece in part]

    def pose(self, distance_m):
        """The point and direction this far past the stop line. Before its start, the route is straight."""
        left_m = distance_m - self.start_m
        for start, direction, length_m, curvature in self.pieces:
            if left_m <= length_m:
                break
            left_m -= length_m
        if not curvature:
            return start + direction * left_m, direction
        swing = cmath.exp(1j * curvature * left_m)
        return start + direction * (swing - 1) / (1j * curvature), direction * swing
