"""One car's side of docs/protocol.md, whose steps the comments name. It has no clock or socket of its own."""

import cmath
import math
import sys

import paim_pb2 as pb
from body import TICK_S, Odometer
from lookout import Lookout, planned, taking_tolerance_m

HOLD_BACK_M = 20  # Waiting this far before the line leaves room to cross at speed.
SHORT_M = 0.3  # It aims to stop this far short of a line or an obstacle.
OBSTACLE_LIFE_S = 1.5
PAUSE_S = 2  # After a fault of its own, it stands for this long before it asks again.
FOR_TRAFFIC = (pb.TROUBLE_HAZARD, pb.TROUBLE_PREDECESSOR)


def stoppable_speed(room_m, braking):
    """The highest speed from which a car stops within room_m, if it starts braking two ticks from now."""
    lag = braking * 2 * TICK_S
    return math.sqrt(lag * lag + 2 * braking * max(room_m, 0)) - lag


class Agent:
    def __init__(self, radio, junction, route, body, now):
        self.radio, self.rules, self.route, self.body = radio, junction.rules, route, body
        self.kind = next((c for c in junction.classes if c.name == "car"), junction.classes[0])
        self.identity = dict(movement_id=route.movement.id, vehicle_class=self.kind.name)
        self.size = dict(length_m=self.kind.length_m, width_m=self.kind.width_m)
        self.state = pb.State(
            phase=pb.PHASE_OUTSIDE, position_m=route.start_m, leader_vin=radio.vin, **self.identity, **self.size
        )
        self.lookout = Lookout(junction, route, self.state)
        self.wanted_at, self.left_at = now, None
        self.epoch = self.place = self.plan = self.odometer = None
        self.unacknowledged = None  # The Join, Request or Done that is being repeated.
        self.asked = False
        self.aside_m = 0
        self.stop_m = None  # Where it must stop by, while it is braking to a halt.
        self.unfit_until = -math.inf
        self.obstacle_m, self.obstacle_until = math.inf, -math.inf

    # Listening

    def hear(self, kind, envelope, now):
        self.follow_epoch()
        body, state = getattr(envelope, kind), self.state
        if kind == "manager_acknowledge":
            if self.unacknowledged and body.acknowledged_seq == self.unacknowledged.seq:
                self.unacknowledged = None
        elif self.left_at is not None:
            return
        elif kind == "state":
            self.lookout.hear(envelope)
        elif kind == "place":
            self.take_place(envelope)
        elif kind == "confirm":
            self.acknowledge(envelope, now)
            for plan in body.plans:
                is_new = plan.reservation_id > max(state.reservation_id, state.declined_id)
                if plan.vin == self.radio.vin and is_new and not state.committed:
                    self.plan, state.reservation_id, self.radio.offset_fixed = plan, plan.reservation_id, True
        elif kind == "reject":
            self.hear_reject(body, now)
            # The manager may be waiting for this promise before it lets the vehicle ahead brake.
            yields = body.reason == pb.REASON_HAZARD and not state.committed
            promise = dict(declined_id=state.declined_id, stop_by_m=self.promise_m(TICK_S)) if yields else {}
            self.acknowledge(envelope, now, **promise)

    def acknowledge(self, envelope, now, **promise):
        answer = pb.Acknowledge(acknowledged_seq=envelope.seq, **promise)
        self.radio.send(self.radio.envelope(vehicle_acknowledge=answer), now)

    def take_place(self, envelope):
        place, state = envelope.place, self.state
        if not self.place:
            self.unacknowledged = None
        elif envelope.boot == self.place.boot and envelope.seq <= self.place.seq:
            return
        self.place, state.ticket, state.exit_ahead_vin = envelope, place.ticket, place.exit_ahead_vin
        if not state.committed:
            state.predecessor_vin = place.predecessor_vin
        self.radio.listen_to(state.predecessor_vin, state.exit_ahead_vin)

    def hear_reject(self, reject, now):
        """Call-backs."""
        state, rules = self.state, self.rules
        if reject.reason in (pb.REASON_DUPLICATE_VIN, pb.REASON_INVALID) and not state.ticket:
            sys.exit(f"the manager refused this vehicle: {pb.Reason.Name(reject.reason)}")
        if reject.reason not in (pb.REASON_HAZARD, pb.REASON_RELEASED) or not self.odometer:
            return
        obstacle_m = reject.obstacle_m if reject.HasField("obstacle_m") else math.inf
        if not state.committed:
            if reject.reservation_id < state.reservation_id:
                return
            self.decline(reject.reservation_id)
            self.obstacle_m, self.obstacle_until = obstacle_m, now + OBSTACLE_LIFE_S
            if self.stop_m is not None:
                self.halt(pb.TROUBLE_HAZARD, obstacle_m, TICK_S)
        elif reject.reservation_id != state.reservation_id:
            return
        elif reject.reason == pb.REASON_RELEASED:
            if self.can_stop_by(self.line_m, rules.braking_mps2, TICK_S):
                self.decline()
                self.stop_m = self.line_m
        else:
            latest_m = math.inf if reject.HasField("obstacle_m") else self.line_m
            latest_m = reject.latest_stop_m if reject.HasField("latest_stop_m") else latest_m
            # Those behind it have been made safe against a stop up to that place, and no further.
            if self.can_stop_by(latest_m, rules.emergency_braking_mps2, TICK_S):
                self.halt(pb.TROUBLE_HAZARD, min(obstacle_m, latest_m), TICK_S)

    # Negotiating

    def follow_epoch(self):
        if self.epoch == self.radio.epoch or self.left_at is not None:
            return
        self.epoch, self.asked = self.radio.epoch, False
        if self.state.phase == pb.PHASE_OUTSIDE:  # Step 2.
            self.place, self.unacknowledged = None, self.radio.envelope(join=pb.Join(epoch=self.epoch, **self.identity))
        elif not self.state.committed:
            self.decline()

    def ask(self, time_s):
        """Step 5."""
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

    def decline(self, unseen_id=0):
        state = self.state
        declined_id = max(state.declined_id, state.reservation_id, unseen_id)
        self.asked = self.asked and declined_id == state.declined_id
        state.declined_id, state.reservation_id, state.committed = declined_id, 0, False
        self.plan, self.radio.offset_fixed = None, False

    def weigh_plan(self, time_s):
        """Steps 6 and 7."""
        state, plan = self.state, self.plan
        other, error_m = self.lookout.heard(plan.after_vin), planned(plan, time_s)[0] - state.position_m
        if self.stop_m is not None or state.clock_error_s > plan.clock_tolerance_s:
            self.decline()
        elif abs(error_m) > taking_tolerance_m(self.rules, state.speed_mps):
            self.decline()
        elif plan.after_vin not in ("", state.predecessor_vin):
            self.decline()
        elif not plan.after_vin or (other.committed and other.reservation_id == plan.after_reservation_id):
            state.committed = True
            state.ClearField("trouble")
        elif max(other.declined_id, other.reservation_id - 1) >= plan.after_reservation_id:
            self.decline()

    def leave(self, now):
        """Step 9. A real vehicle is on the road until the manager has heard this."""
        if self.left_at is None:
            self.left_at, self.state.phase = now, pb.PHASE_LEFT
            self.radio.offset_fixed = True
            self.unacknowledged = self.radio.envelope(done=pb.Done(reservation_id=self.state.reservation_id, left=True))

    # Stopping

    @property
    def line_m(self):
        return self.place.place.wait_line_m

    def stops_at_m(self, braking, after_s):
        state = self.state
        speed = state.speed_mps + max(0, state.acceleration_mps2) * after_s
        return state.position_m + speed * after_s + speed**2 / (2 * braking)

    def can_stop_by(self, position_m, braking, after_s):
        return self.stops_at_m(braking, after_s) <= position_m - SHORT_M / 2

    def promise_m(self, after_s=0):
        """While it is stopping, the furthest that it will go."""
        if self.stop_m is None:
            return None
        aim_m = min(self.stop_m, self.stops_at_m(self.rules.braking_mps2, after_s))
        return max(aim_m, self.stops_at_m(self.rules.emergency_braking_mps2, after_s))

    def halt(self, trouble, by_m, after_s=0):
        """Gives up any plan and stops: before the wait line if it can, and by a position if it can."""
        if self.can_stop_by(self.line_m, self.rules.emergency_braking_mps2, after_s):
            by_m = min(by_m, self.line_m)
        if self.stop_m is None or (trouble not in FOR_TRAFFIC and trouble != self.state.trouble):
            self.state.trouble = trouble
            print(f"stopping: {pb.Trouble.Name(trouble)}", file=sys.stderr)
        self.stop_m = by_m if self.stop_m is None else min(by_m, self.stop_m)
        self.decline()

    def watch(self, fault, now, time_s):
        """Step 8: its own body and tracking, and then the vehicles ahead."""
        state = self.state
        if state.committed and not fault:
            error_m = state.position_m - planned(self.plan, time_s)[0]
            if abs(error_m) > taking_tolerance_m(self.rules, state.speed_mps) + 0.15:
                fault = pb.TROUBLE_SLOW if error_m < 0 else pb.TROUBLE_RUNAWAY
        if fault:
            self.unfit_until = now + PAUSE_S
            # A body that is only slow, or cannot see, harms others least by stopping gently.
            self.halt(fault, math.inf if fault in (pb.TROUBLE_SLOW, pb.TROUBLE_SENSOR) else -math.inf)
        if state.committed or self.stop_m is not None:
            limit_m = self.lookout.limit_m(self.plan, time_s)
            if limit_m < math.inf:
                self.halt(pb.TROUBLE_PREDECESSOR, limit_m)
        if state.speed_mps == 0 and now >= self.unfit_until:
            self.stop_m = None

    # Driving

    def free_speed(self):
        """With no plan: up to the limit, and ready to stop gently."""
        stop_m = min(self.line_m - HOLD_BACK_M, self.lookout.behind_predecessor_m() - self.rules.standstill_gap_m)
        room_m = stop_m - self.state.position_m
        return min(self.route.lane.speed_limit_mps, stoppable_speed(room_m, self.rules.braking_mps2))

    def acceleration(self, now, time_s):
        state, rules = self.state, self.rules

        def to_stop_at(position_m, braking):
            return (stoppable_speed(position_m - state.position_m, braking) - state.speed_mps) / TICK_S

        if self.stop_m is not None:
            room_m = max(1e-3, self.stop_m - SHORT_M - state.position_m)
            wanted = -max(rules.braking_mps2, state.speed_mps**2 / (2 * room_m))
        elif self.plan:
            position_m, speed = planned(self.plan, time_s)
            wanted = (planned(self.plan, time_s + TICK_S)[1] - speed) / TICK_S
            wanted += 4 * (position_m - state.position_m) + 4 * (speed - state.speed_mps)
        else:
            wanted = max((self.free_speed() - state.speed_mps) / TICK_S, -rules.braking_mps2)
        if not state.committed and self.stop_m is None:  # Step 4.
            obstacle_m = self.obstacle_m - SHORT_M if now < self.obstacle_until else math.inf
            ahead_m = min(obstacle_m, self.lookout.behind_predecessor_m())
            wanted = min(wanted, to_stop_at(self.line_m, rules.braking_mps2))
            wanted = min(wanted, to_stop_at(ahead_m, rules.emergency_braking_mps2))
        return max(-rules.emergency_braking_mps2, min(wanted, self.kind.acceleration_mps2))

    def may_enter(self, now):
        """Step 3."""
        state = self.state
        other = self.lookout.heard(state.predecessor_vin)
        tail_m = other.position_m - other.length_m if state.predecessor_vin else math.inf
        room_m = min(tail_m, self.lookout.behind_predecessor_m()) - self.route.start_m
        return self.radio.hears_manager(now) and room_m > self.rules.standstill_gap_m

    def phase(self):
        position_m = self.state.position_m
        if position_m >= self.route.zone_m + self.kind.length_m:
            return pb.PHASE_LEAVING
        if position_m > 0:
            return pb.PHASE_CROSSING
        return pb.PHASE_CONFIRMED if self.plan else pb.PHASE_WAITING if self.asked else pb.PHASE_APPROACHING

    def move(self, now):
        state, time_s = self.state, now + self.radio.offset_s
        if not self.odometer:
            if not self.may_enter(now):
                return
            self.odometer = Odometer(self.body, self.route.start_m, self.free_speed())
        fault = self.odometer.sense()
        state.position_m, state.speed_mps, self.aside_m = self.odometer.estimate
        if state.position_m >= self.route.end_m:
            return self.leave(now)
        if self.plan and not state.committed:
            self.weigh_plan(time_s)
        self.watch(fault, now, time_s)
        acceleration = self.acceleration(now, time_s)
        self.odometer.drive(acceleration)
        state.acceleration_mps2 = acceleration if state.speed_mps else max(0, acceleration)
        may_ask = self.stop_m is None and -state.position_m <= self.rules.radio_range_m
        if may_ask and not (self.plan or self.asked):
            self.ask(time_s)
        if self.phase() == pb.PHASE_LEAVING != state.phase:  # Step 9.
            self.unacknowledged = self.radio.envelope(done=pb.Done(reservation_id=state.reservation_id))
        state.phase = self.phase()

    def step(self, now):
        """One tick."""
        self.follow_epoch()
        if not self.place:
            return
        state, radio, kind = self.state, self.radio, self.kind
        state.epoch, state.clock_error_s = radio.epoch, radio.clock_error_s(now)
        if self.left_at is None:
            self.move(now)
        state.ClearField("stop_by_m")
        if self.stop_m is not None:
            state.stop_by_m = self.promise_m()
        axle, direction = self.route.pose(state.position_m - (kind.length_m + kind.wheelbase_m) / 2)
        centre = axle + direction * complex(kind.wheelbase_m / 2, self.aside_m)
        state.x_m, state.y_m, state.heading_rad = centre.real, centre.imag, cmath.phase(direction)
        state.wanted_at_s = self.wanted_at + radio.offset_s
        # However late a farewell gets through, it describes the instant of leaving.
        radio.send(radio.envelope(state=state), now if self.left_at is None else self.left_at)
