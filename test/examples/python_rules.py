"""Scripted scenes for the Python vehicle, in virtual time. python-vehicle.test.ts gives the map on stdin."""

import math
import sys
import unittest
from unittest import mock

import paim_pb2 as pb
from agent import Agent
from body import Reading, PointMass, moved
from radio import Radio
from route import Route, choose

JUNCTION = pb.Envelope.FromString(sys.stdin.buffer.read()).map.junction
SPEED = JUNCTION.lanes[0].speed_limit_mps


class Car(PointMass):
    """`forced` replaces its commands, and `sensor` changes its readings."""

    forced, sensor, hardest = None, None, 0

    def read(self):
        return self.sensor(self.now) if self.sensor else self.now

    def drive(self, acceleration):
        assert math.isfinite(acceleration)
        self.hardest = max(self.hardest, -acceleration)
        self.now = moved(self.now, acceleration if self.forced is None else self.forced)


class Scene(unittest.TestCase):
    """Each begins with the car committed to a plan at full speed, straight on from the north."""

    def setUp(self):
        with mock.patch("radio.mqtt"):
            self.radio = Radio("mqtt://127.0.0.1", "main", "PY")
        self.sent, self.now, self.seq, self.epoch, self.offset_s = [], 0, 0, 1, 1000
        self.radio.client.publish = lambda _topic, payload: self.sent.append(pb.Envelope.FromString(payload))
        self.car = Car()
        route = Route(JUNCTION, choose(JUNCTION, "north", pb.TURN_STRAIGHT))
        self.agent = Agent(self.radio, JUNCTION, route, self.car, 0)
        self.tick()
        self.tell(pong=pb.Ping(sent_at_s=self.now))
        self.tell(place=pb.Place(ticket=2))
        self.until(lambda: self.state.position_m > -200)
        start = pb.Knot(time_s=self.now + 1000, position_m=self.state.position_m, speed_mps=SPEED)
        end = pb.Knot(time_s=start.time_s + 30, position_m=start.position_m + 30 * SPEED, speed_mps=SPEED)
        self.tell(confirm=pb.Confirm(plans=[pb.Plan(vin="PY", reservation_id=7, clock_tolerance_s=1, knots=[start, end])]))
        self.tick()
        self.assertTrue(self.state.committed)

    def last(self, kind):
        return getattr(next(each for each in reversed(self.sent) if each.HasField(kind)), kind)

    @property
    def state(self):
        return self.last("state")

    def envelope(self, sender, **body):
        self.seq += 1
        return pb.Envelope(sender=sender, boot=self.epoch, seq=self.seq, time_s=self.now + self.offset_s, **body)

    def tell(self, **body):
        envelope, (kind,) = self.envelope("manager", **body), body
        if self.radio.hear_manager(kind, envelope, self.now):
            self.agent.hear(kind, envelope, self.now)

    def tick(self, count=1):
        for _ in range(count):
            self.now += 0.1
            self.tell(heartbeat=pb.Heartbeat(role=pb.ROLE_ACTIVE))
            self.agent.step(self.now)

    def until(self, holds):
        for _ in range(600):
            self.tick()
            if holds():
                return
        self.fail("it never came to pass")

    def call_back(self, **fields):
        self.tell(reject=pb.Reject(reason=pb.REASON_HAZARD, reservation_id=7, **fields))

    def rest(self):
        self.until(lambda: self.car.now.speed_mps == 0)
        return self.car.now.position_m

    def assert_stopping(self, trouble):
        self.assertEqual((self.state.trouble, self.state.committed, self.state.declined_id), (trouble, False, 7))
        self.assertTrue(self.state.HasField("stop_by_m"))

    def test_gives_up_when_its_body_brakes_by_itself_and_asks_again_later(self):
        self.car.forced = -3
        self.tick(2)
        self.assert_stopping(pb.TROUBLE_SLOW)
        self.car.forced = None
        self.until(lambda: self.agent.unacknowledged and self.agent.unacknowledged.HasField("change_request"))
        self.assertFalse(self.state.HasField("stop_by_m"))

    def test_gives_up_when_it_slowly_falls_behind(self):
        self.car.sensor = lambda now, since=self.now: now._replace(position_m=now.position_m - 4 * (self.now - since))
        self.tick(10)
        self.assert_stopping(pb.TROUBLE_SLOW)

    def test_brakes_hard_when_off_its_path(self):
        self.car.sensor = lambda now: now._replace(aside_m=0.5)
        self.tick()
        self.assert_stopping(pb.TROUBLE_ASTRAY)
        self.assertEqual(self.car.hardest, 7)

    def test_believes_a_body_that_stops_dead(self):
        self.car.now, self.car.forced = self.car.now._replace(speed_mps=0), 0
        self.tick(2)
        self.assert_stopping(pb.TROUBLE_SLOW)
        self.assertEqual(self.state.position_m, self.car.now.position_m)

    def test_rides_out_a_bad_reading_and_stops_gently_if_it_lasts(self):
        for name in ("nan", "frozen", "jump", "none"):
            with self.subTest(name):
                self.setUp()
                self.car.sensor = {
                    "nan": lambda now: Reading(math.nan, math.nan, 0),
                    "frozen": lambda now, held=self.agent.odometer.last: held,
                    "jump": lambda now: now._replace(position_m=now.position_m + 30),
                    "none": lambda now: None,
                }[name]
                self.tick(3)
                self.assertTrue(self.state.committed)
                self.tick()
                self.assert_stopping(pb.TROUBLE_SENSOR)
                self.assertAlmostEqual(self.rest(), self.state.position_m, delta=0.2)
                self.assertEqual(self.car.hardest, 3)

    def test_answers_a_call_back_with_a_promise_that_it_keeps(self):
        self.until(lambda: self.state.position_m > -10)
        self.call_back(obstacle_m=15)
        answer = self.last("vehicle_acknowledge")
        self.assertEqual((answer.acknowledged_seq, answer.declined_id), (self.seq, 7))
        self.tick()
        self.assert_stopping(pb.TROUBLE_HAZARD)
        self.assertTrue(self.rest() <= answer.stop_by_m <= 15)

    def test_brakes_for_an_obstacle_that_it_cannot_avoid(self):
        self.until(lambda: self.state.position_m > 0)
        self.call_back(obstacle_m=5)
        self.tick()
        self.assertEqual(self.car.hardest, 7)

    def test_keeps_its_plan_if_it_cannot_stop_by_the_latest_place(self):
        self.until(lambda: self.state.position_m > 0)
        self.call_back(obstacle_m=8, latest_stop_m=8)
        self.tick()
        self.assertTrue(self.state.committed)
        self.assertFalse(self.last("vehicle_acknowledge").HasField("declined_id"))

    def test_stops_behind_a_vehicle_from_another_arm_on_its_exit(self):
        turn = Route(JUNCTION, choose(JUNCTION, "west", pb.TURN_RIGHT))
        self.tell(place=pb.Place(ticket=2, exit_ahead_vin="OTHER"))
        self.until(lambda: self.state.position_m > 20)
        self.assertEqual(self.state.exit_ahead_vin, "OTHER")
        other = pb.State(movement_id=turn.movement.id, phase=pb.PHASE_BROKEN, position_m=turn.zone_m + 25, length_m=4.5)
        self.agent.hear("state", self.envelope("OTHER", state=other), self.now)
        self.tick()
        self.assert_stopping(pb.TROUBLE_PREDECESSOR)
        self.assertLess(self.rest(), self.agent.route.zone_m + 25 - 4.5)

    def test_brakes_for_a_slow_predecessor_that_still_says_it_is_committed(self):
        self.agent.state.predecessor_vin = "OTHER"
        other = pb.State(movement_id=self.state.movement_id, phase=pb.PHASE_CONFIRMED, committed=True, length_m=4.5)
        other.position_m, other.speed_mps = self.state.position_m + 14, SPEED
        self.agent.hear("state", self.envelope("OTHER", state=other), self.now)
        self.tick()
        self.assertTrue(self.state.committed)
        other.speed_mps = 2
        self.agent.hear("state", self.envelope("OTHER", state=other), self.now)
        self.tick()
        self.assert_stopping(pb.TROUBLE_PREDECESSOR)

    def test_keeps_its_plan_and_owns_up_to_its_clock_under_a_new_manager(self):
        self.epoch, self.offset_s = 2, 992
        self.tick()
        self.assertEqual((self.state.epoch, self.state.clock_error_s), (2, 999))
        self.tell(pong=pb.Ping(sent_at_s=self.now))
        self.tick()
        self.assertTrue(self.state.committed)
        self.assertAlmostEqual(self.state.clock_error_s, 8, delta=0.1)

    def test_owes_its_farewell_until_a_manager_acknowledges_it(self):
        self.until(lambda: self.state.phase == pb.PHASE_LEFT)
        self.epoch = 2
        self.tick(20)
        self.assertTrue(self.agent.unacknowledged.done.left)
        self.tell(manager_acknowledge=pb.Acknowledge(acknowledged_seq=self.agent.unacknowledged.seq))
        self.assertIsNone(self.agent.unacknowledged)


unittest.main()
