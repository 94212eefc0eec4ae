#!/usr/bin/env python3
"""One car that crosses a PAIM junction alone."""

import argparse
import itertools
import math
import os
import secrets
import signal
import sys
import time

import paim_pb2 as pb
from agent import Agent
from body import TICK_S, PointMass
from radio import Radio
from route import Route, choose

PATIENCE_S = 30
FAREWELL_S = 20  # Long enough to outlast a manager's restart. A second Ctrl-C ends the wait.
TURNS = {"left": pb.TURN_LEFT, "straight": pb.TURN_STRAIGHT, "right": pb.TURN_RIGHT, "uturn": pb.TURN_UTURN}


def beats():
    """Yields each tick's number and time. After a delay, the missed ones follow at once."""
    start = time.monotonic()
    for count in itertools.count():
        time.sleep(max(0, start + count * TICK_S - time.monotonic()))
        yield count, start + count * TICK_S


def drive(radio, approach, turn, body, stops):
    """Returns whether it got through. `stops` grows with each signal."""
    junction = agent = None
    for count, now in beats():
        for kind, envelope in radio.received():
            if kind == "map":
                junction = envelope.map.junction
            elif agent and kind:
                agent.hear(kind, envelope, now)
        if count % 10 == 0 or not radio.synchronised:
            radio.send(radio.envelope(ping=pb.Ping(sent_at_s=time.monotonic())), now)
        if not agent:
            if stops:
                return False
            if junction and radio.synchronised:
                agent = Agent(radio, junction, Route(junction, choose(junction, approach, turn)), body, now)
            elif radio.refusal or count * TICK_S > PATIENCE_S:
                sys.exit(radio.refusal or f"no broker or manager answered in {PATIENCE_S} s")
            continue
        # This body is only simulated, so it ends with its process. A real one must first be off the road.
        if stops:
            agent.leave(now)
        agent.step(now)
        if agent.unacknowledged and count % 2 == 0:
            radio.send(agent.unacknowledged, now)
        gone_s = -math.inf if agent.left_at is None else now - agent.left_at
        if gone_s > 2.5 * TICK_S and (not agent.unacknowledged or gone_s > FAREWELL_S or len(stops) > 1):
            if agent.unacknowledged:
                print(f"no manager heard it leave; if need be, run `paim clear {radio.vin}`", file=sys.stderr)
            return agent.state.position_m >= agent.route.end_m


def main(body):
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
    stops = []
    for stop in (signal.SIGINT, signal.SIGTERM):
        signal.signal(stop, lambda number, _frame: stops.append(number))
    tls = args.ca_file, args.cert_file, args.key_file
    radio = Radio(args.broker, args.junction, args.vin, os.environ.get("PAIM_PASSWORD"), *tls)
    try:
        if not drive(radio, args.approach, TURNS[args.turn], body, stops):
            sys.exit("stopped before the end of the trip")
    finally:
        radio.close()
    print(f"{args.vin} is through")


if __name__ == "__main__":
    main(PointMass())
