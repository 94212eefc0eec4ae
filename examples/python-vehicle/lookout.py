"""Plans, and the vehicles ahead. No plan overrides what those say."""

import math

import paim_pb2 as pb
from route import Route

LAST_GAP_M = 0.6
PARTED_AFTER_M = 6  # Until its tail is this far into the zone, a vehicle is in the way whichever way it turns.
COMPARABLE_S = 1.5
FORGIVEN_M = 1.3


def planned(plan, time_s):
    """Position and speed at a time. Outside the knots, the speed holds."""
    knots = list(plan.knots)
    done = [knot for knot in knots if knot.time_s <= time_s]
    last, a = (done or knots[:1])[-1], 0
    if 0 < len(done) < len(knots):
        coming = knots[len(done)]
        a = (coming.speed_mps - last.speed_mps) / (coming.time_s - last.time_s)
    t = time_s - last.time_s
    return last.position_m + last.speed_mps * t + a * t * t / 2, last.speed_mps + a * t


def taking_tolerance_m(rules, speed):
    return 0.25 + 0.08 * min(rules.margin_s, rules.headway_s) * speed


class Lookout:
    def __init__(self, junction, route, own):
        """`own` is this vehicle's State, which names those that it minds."""
        self.rules, self.route, self.own = junction.rules, route, own
        self.others = {}  # The last State's envelope, by VIN.
        self.pull = max(c.acceleration_mps2 for c in junction.classes)
        # What turns a position on another route into one on this, along the exit lane that they share.
        self.exit_offsets_m = {
            m.id: route.zone_m - Route(junction, m).zone_m
            for m in junction.movements
            if m.to_lane == route.movement.to_lane
        }

    def hear(self, envelope):
        last = self.others.get(envelope.sender)
        if not last or envelope.boot != last.boot or envelope.seq > last.seq:
            self.others[envelope.sender] = envelope

    def heard(self, vin):
        return self.others.get(vin, pb.Envelope()).state

    def behind_m(self, other):
        """Where to stop, should it have braked as hard as it can since its State."""
        braking_m = other.speed_mps**2 / (2 * self.rules.emergency_braking_mps2)
        return other.position_m - other.envelope.along_m / 2 + braking_m - other.length_m - LAST_GAP_M

    def behind_predecessor_m(self):
        """Without a committed plan. One that is not yet heard on the road may be anywhere."""
        other = self.heard(self.own.predecessor_vin)
        if not self.own.predecessor_vin:
            return math.inf
        return -math.inf if other.phase in (pb.PHASE_UNSPECIFIED, pb.PHASE_OUTSIDE) else self.behind_m(other)

    def limit_m(self, plan, time_s):
        """Where to stop by, if a vehicle ahead is off its plan. Silence says nothing: it may be this radio's."""
        own, route, limits = self.own, self.route, [math.inf]
        for vin in {own.predecessor_vin, own.exit_ahead_vin} & self.others.keys():
            other, at_s = self.others[vin].state, self.others[vin].time_s
            offset_m = self.exit_offsets_m.get(other.movement_id)
            same_way = other.movement_id == own.movement_id
            if other.phase == pb.PHASE_LEFT:
                continue
            if vin == own.predecessor_vin and (same_way or other.position_m - other.length_m < PARTED_AFTER_M):
                offset_m, in_line = 0, same_way or other.position_m < 0
            elif vin == own.exit_ahead_vin and offset_m is not None and other.position_m + offset_m > own.position_m:
                # Of one that will stop inside the zone, the manager knows better.
                if not route.zone_m - other.length_m < self.behind_m(other) + offset_m < route.end_m - 2:
                    continue
                in_line = plan and planned(plan, at_s)[0] > route.zone_m
            else:
                continue
            comparable = plan and in_line and abs(time_s - at_s) < COMPARABLE_S and at_s >= plan.knots[0].time_s
            if not other.committed or (comparable and self.closes_on(other, offset_m, *planned(plan, at_s))):
                limits.append(self.behind_m(other) + offset_m)
        return min(limits)

    def closes_on(self, other, offset_m, position_m, speed):
        """Whether one that still says it is committed is nearer, or slower, than any pair of plans allows."""
        rules, gap_m = self.rules, other.position_m + offset_m - other.length_m - position_m
        if gap_m < -other.length_m:
            return False
        slack_m = FORGIVEN_M + taking_tolerance_m(rules, other.speed_mps) + other.envelope.along_m + 0.15
        needed = max(0, speed - other.speed_mps) ** 2 / (2 * max(0.1, gap_m - LAST_GAP_M))
        too_near = gap_m < rules.standstill_gap_m + rules.headway_s * speed - slack_m
        return too_near or needed > rules.braking_mps2 + self.pull + 0.3
