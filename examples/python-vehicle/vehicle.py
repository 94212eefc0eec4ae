#!/usr/bin/env python3
"""One car that crosses a PAIM junction alone. Rule numbers are those of docs/protocol.md."""

import argparse
import cmath
import itertools
import math
import os
import secrets
import signal
import sys
import time

import paim_pb2 as pb
from radio import STALE_S, Radio
from route import Route

TICK_S = 0.1
HOLD_BACK_M = 20  # Waiting this far before the line leaves room to cross at speed.
PATIENCE_S = 30
TURNS = {"left": pb.TURN_LEFT, "straight": pb.TURN_STRAIGHT, "right": pb.TURN_RIGHT, "uturn": pb.TURN_UTURN}


def planned(plan, time_s):
    """Position, speed and acceleration at a time. Outside the knots, the speed holds."""
    knots = list(plan.knots)
    done = [knot for knot in knots if knot.time_s <= time_s]
    last, a = (done or knots[:1])[-1], 0
    if 0 < len(done) < len(knots):
        coming = knots[len(done)]
        a = (coming.speed_mps - last.speed_mps) / (coming.time_s - last.time_s)
    t = time_s - last.time_s
    return last.position_m + last.speed_mps * t + a * t * t / 2, last.speed_mps + a * t, a


def stoppable_speed(room_m, braking):
    """The highest speed from which a car stops within room_m, if it starts braking two ticks from now."""
    lag = braking * 2 * TICK_S
    return math.sqrt(lag * lag + 2 * braking * max(room_m, 0)) - lag


class Vehicle:
    def __init__(self, radio, junction, route):
        self.radio, self.rules, self.route = radio, junction.rules, route
        self.body = next((c for c in junction.classes if c.name == "car"), junction.classes[0])
        self.identity = dict(movement_id=route.movement.id, vehicle_class=self.body.name)
        self.size = dict(length_m=self.body.length_m, width_m=self.body.width_m)
        self.state = pb.State(
            phase=pb.PHASE_OUTSIDE, position_m=route.start_m, leader_vin=radio.vin, **self.identity, **self.size
        )
        self.wanted_at = time.monotonic()
        self.epoch = self.place = self.plan = None
        self.unacknowledged = None  # The Join, Request or Done that is being repeated.
        self.asked = False
        self.others = {}  # The last State's envelope, by VIN.
        self.obstacle_m = math.inf

    # Listening

    def hear(self, kind, envelope, now):
        body, state = getattr(envelope, kind), self.state
        if kind in ("confirm", "reject"):
            answer = pb.Acknowledge(acknowledged_seq=envelope.seq)
            self.radio.send(self.radio.envelope(vehicle_acknowledge=answer), now)
        if kind == "state":
            last = self.others.get(envelope.sender)
            if not last or envelope.boot != last.boot or envelope.seq > last.seq:
                self.others[envelope.sender] = envelope
        elif kind == "place":
            if not self.place:
                self.unacknowledged = None
            if not self.place or envelope.boot != self.place.boot or envelope.seq > self.place.seq:
                self.place, state.ticket, state.predecessor_vin = envelope, body.ticket, body.predecessor_vin
                self.radio.listen_to(body.predecessor_vin)
        elif kind == "manager_acknowledge":
            if self.unacknowledged and body.acknowledged_seq == self.unacknowledged.seq:
                self.unacknowledged = None
        elif kind == "confirm":
            for plan in body.plans:
                is_new = plan.reservation_id > max(state.reservation_id, state.declined_id)
                if plan.vin == self.radio.vin and is_new and not state.committed:
                    self.plan, state.reservation_id, self.radio.offset_fixed = plan, plan.reservation_id, True
                    self.radio.listen_to(plan.after_vin)
        elif kind == "reject":
            self.hear_reject(body)

    def hear_reject(self, reject):
        if reject.reason in (pb.REASON_DUPLICATE_VIN, pb.REASON_INVALID):
            sys.exit(f"the manager refused this vehicle: {pb.Reason.Name(reject.reason)}")
        if not self.plan or reject.reservation_id != self.plan.reservation_id:
            return
        if reject.reason == pb.REASON_RELEASED and self.can_wait(self.rules.braking_mps2):
            self.decline()
        elif reject.reason == pb.REASON_HAZARD:
            if self.can_wait(self.rules.emergency_braking_mps2):
                self.decline()
            elif reject.HasField("obstacle_m"):
                self.obstacle_m = reject.obstacle_m

    def heard(self, vin):
        return self.others[vin].state if vin in self.others else pb.State()

    # Negotiating

    def follow_epoch(self):
        if self.epoch == self.radio.epoch:
            return
        self.epoch, self.asked = self.radio.epoch, False
        if self.state.phase == pb.PHASE_OUTSIDE:  # Rule 2.
            self.place, self.unacknowledged = None, self.radio.envelope(join=pb.Join(epoch=self.epoch, **self.identity))
        elif self.plan and not self.state.committed:
            self.decline()

    def ask(self, time_s):
        """Rule 5."""
        state = self.state
        request = pb.Request(
            position_m=state.position_m,
            speed_mps=state.speed_mps,
            acceleration_mps2=state.acceleration_mps2,
            arrival_s=time_s - state.position_m / self.route.lane.speed_limit_mps,
            members=[pb.Member(vin=self.radio.vin, **self.identity, **self.size)],
        )
        self.unacknowledged = self.radio.envelope(**{"change_request" if state.declined_id else "request": request})
        self.asked = True

    def decline(self):
        state = self.state
        state.declined_id, state.reservation_id, state.committed = state.reservation_id, 0, False
        self.plan, self.asked, self.radio.offset_fixed = None, False, False

    def leads_the_way(self):
        """Whether the vehicle that the plan comes after, if any, is committed to the plan that it should be."""
        other = self.heard(self.plan.after_vin)
        return not self.plan.after_vin or (other.committed and other.reservation_id == self.plan.after_reservation_id)

    def review_plan(self, time_s):
        """Rules 6 to 8."""
        state, plan, other = self.state, self.plan, self.heard(self.plan.after_vin)
        if state.committed:
            if not self.leads_the_way() and self.can_wait(self.rules.emergency_braking_mps2):
                self.decline()
            return
        error_m = abs(planned(plan, time_s)[0] - state.position_m)
        if state.clock_error_s > plan.clock_tolerance_s:
            self.decline()
        elif error_m > 0.25 + 0.08 * self.rules.margin_s * state.speed_mps:
            self.decline()
        elif self.leads_the_way():
            state.committed = True
        elif max(other.declined_id, other.reservation_id - 1) >= plan.after_reservation_id:
            self.decline()

    # Driving

    def can_wait(self, braking):
        return self.state.position_m + self.state.speed_mps**2 / (2 * braking) < self.place.place.wait_line_m

    def behind_predecessor_m(self):
        """Rule 4: where to stop if the predecessor has braked as hard as it can since its last State."""
        other = self.heard(self.state.predecessor_vin)
        if not self.state.predecessor_vin or other.phase == pb.PHASE_LEFT:
            return math.inf
        if other.phase in (pb.PHASE_UNSPECIFIED, pb.PHASE_OUTSIDE):
            return -math.inf
        braking_m = other.speed_mps**2 / (2 * self.rules.emergency_braking_mps2)
        return other.position_m - other.length_m + braking_m - self.rules.standstill_gap_m

    def free_speed(self):
        """With no plan: up to the limit, and ready to stop gently."""
        stop_m = min(self.place.place.wait_line_m - HOLD_BACK_M, self.behind_predecessor_m())
        room_m = stop_m - self.state.position_m
        return min(self.route.lane.speed_limit_mps, stoppable_speed(room_m, self.rules.braking_mps2))

    def acceleration(self, time_s):
        state, rules = self.state, self.rules

        def to_stop_at(position_m, braking):
            return (stoppable_speed(position_m - state.position_m, braking) - state.speed_mps) / TICK_S

        if self.plan:
            position_m, speed, _ = planned(self.plan, time_s)
            wanted = (planned(self.plan, time_s + TICK_S)[1] - speed) / TICK_S
            wanted += 4 * (position_m - state.position_m) + 4 * (speed - state.speed_mps)
            wanted = min(wanted, to_stop_at(self.obstacle_m - rules.standstill_gap_m, rules.emergency_braking_mps2))
        else:
            wanted = max((self.free_speed() - state.speed_mps) / TICK_S, -rules.braking_mps2)
        if not state.committed:
            wanted = min(wanted, to_stop_at(self.place.place.wait_line_m, rules.braking_mps2))
        if not state.committed or not self.leads_the_way():
            wanted = min(wanted, to_stop_at(self.behind_predecessor_m(), rules.emergency_braking_mps2))
        hardest = min(rules.emergency_braking_mps2, state.speed_mps / TICK_S)
        return max(-hardest, min(wanted, self.body.acceleration_mps2))

    def move(self):
        """The body. A real vehicle would read its odometry here."""
        state = self.state
        state.position_m += state.speed_mps * TICK_S + state.acceleration_mps2 * TICK_S**2 / 2
        state.speed_mps = max(0, state.speed_mps + state.acceleration_mps2 * TICK_S)

    def may_enter(self, now):
        """Rule 3."""
        other = self.heard(self.state.predecessor_vin)
        tail_m = other.position_m - other.length_m - self.rules.standstill_gap_m
        has_room = min(tail_m, self.behind_predecessor_m()) > self.route.start_m
        return now - self.radio.heartbeat_at < STALE_S and has_room

    def phase(self):
        position_m = self.state.position_m
        if position_m >= self.route.end_m:
            return pb.PHASE_LEFT
        if position_m >= self.route.zone_m + self.body.length_m:
            return pb.PHASE_LEAVING
        if position_m > 0:
            return pb.PHASE_CROSSING
        return pb.PHASE_CONFIRMED if self.plan else pb.PHASE_WAITING if self.asked else pb.PHASE_APPROACHING

    def step(self, now):
        state, radio, time_s = self.state, self.radio, now + self.radio.offset_s
        if radio.synchronised:
            state.clock_error_s = max(radio.high_s - radio.offset_s, radio.offset_s - radio.low_s, 0)
        if state.phase != pb.PHASE_OUTSIDE:
            self.move()
        elif self.may_enter(now):
            state.speed_mps = self.free_speed()
        else:
            return
        if self.plan:
            self.review_plan(time_s)
        state.acceleration_mps2 = self.acceleration(time_s)
        if not (self.plan or self.asked) and -state.position_m <= self.rules.radio_range_m:
            self.ask(time_s)
        if self.phase() >= pb.PHASE_LEAVING > state.phase:  # Rule 9.
            self.unacknowledged = radio.envelope(done=pb.Done(reservation_id=state.reservation_id))
        state.phase = self.phase()

    def broadcast(self, now):
        state, body = self.state, self.body
        axle, direction = self.route.pose(state.position_m - (body.length_m + body.wheelbase_m) / 2)
        centre = axle + direction * body.wheelbase_m / 2
        state.x_m, state.y_m, state.heading_rad = centre.real, centre.imag, cmath.phase(direction)
        state.wanted_at_s = self.wanted_at + self.radio.offset_s
        self.radio.send(self.radio.envelope(state=state), now)


def beats():
    """Yields each tick's number and time. After a delay, the missed ones follow at once."""
    start = time.monotonic()
    for count in itertools.count():
        time.sleep(max(0, start + count * TICK_S - time.monotonic()))
        yield count, start + count * TICK_S


def drive(radio, approach, turn):
    junction = vehicle = None
    try:
        for count, now in beats():
            for kind, envelope in radio.received():
                if kind == "map":
                    junction = envelope.map.junction
                elif vehicle and kind:
                    vehicle.follow_epoch()
                    vehicle.hear(kind, envelope, now)
            if count % 10 == 0 or not radio.synchronised:
                radio.send(radio.envelope(ping=pb.Ping(sent_at_s=time.monotonic())), now)
            if not vehicle:
                if junction and radio.synchronised:
                    vehicle = Vehicle(radio, junction, Route(junction, approach, turn))
                elif radio.refusal or count * TICK_S > PATIENCE_S:
                    sys.exit(radio.refusal or f"no broker or manager answered in {PATIENCE_S} s")
                continue
            vehicle.follow_epoch()
            if vehicle.place:
                vehicle.step(now)
                vehicle.broadcast(now)
            if vehicle.unacknowledged and count % 2 == 0:
                radio.send(vehicle.unacknowledged, now)
            if vehicle.state.phase == pb.PHASE_LEFT:
                return
    finally:
        # Rule 9. Also after Ctrl-C, since this body is only simulated: silence would block its lane.
        if vehicle and vehicle.place:
            vehicle.state.phase = pb.PHASE_LEFT
            for _ in range(3):
                time.sleep(TICK_S)
                vehicle.broadcast(now)
        radio.close()


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--broker", default="mqtt://127.0.0.1:1883", help="an mqtt or mqtts URL")
    parser.add_argument("--junction", default="main")
    parser.add_argument("--approach", required=True)
    parser.add_argument("--turn", required=True, choices=TURNS)
    parser.add_argument("--vin", default=f"python-{secrets.token_hex(3)}", help="also the user name")
    parser.add_argument("--ca-file", help="PEM certificates to trust")
    parser.add_argument("--cert-file", help="PEM client certificate, for a broker that asks for one")
    parser.add_argument("--key-file", help="its PEM private key")
    args = parser.parse_args()
    if not args.broker.startswith(("mqtt://", "mqtts://")):
        parser.error("--broker must start with mqtt:// or mqtts://")
    for stop in (signal.SIGINT, signal.SIGTERM):
        signal.signal(stop, lambda *_: sys.exit("stopped before the end of the trip"))
    tls = args.ca_file, args.cert_file, args.key_file
    radio = Radio(args.broker, args.junction, args.vin, os.environ.get("PAIM_PASSWORD"), *tls)
    drive(radio, args.approach, TURNS[args.turn])
    print(f"{args.vin} is through")


if __name__ == "__main__":
    main()
