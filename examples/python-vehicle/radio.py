"""MQTT, envelopes and the manager's clock. Step numbers are those of docs/protocol.md."""

import math
import queue
import socket
import time
from urllib.parse import urlsplit

import paho.mqtt.client as mqtt
import paim_pb2 as pb
from google.protobuf.message import DecodeError

DRIFT = 0.001
STALE_S = 1
MANAGER_LOST_S = 2
UNKNOWN_ERROR_S = 999


class Radio:
    def __init__(self, url, junction_id, vin, password=None, ca_file=None, cert_file=None, key_file=None):
        self.vin, self.base = vin, f"paim/v1/{junction_id}/"
        self.boot, self.seq = int(time.time() * 1000), 0
        self.epoch, self.heartbeat_at = 0, -math.inf
        # The manager's clock less time.monotonic() lies between low_s and high_s.
        self.low_s, self.high_s, self.bounded_at = -math.inf, math.inf, 0
        self.offset_s, self.offset_fixed = 0, False
        self.own_topics = self.topics = {"map", "heartbeat", f"vehicle/{vin}/down"}
        self.inbox, self.refusal = queue.SimpleQueue(), None

        url = urlsplit(url)
        paho2 = [mqtt.CallbackAPIVersion.VERSION2] if hasattr(mqtt, "CallbackAPIVersion") else []
        self.client = mqtt.Client(*paho2)
        self.client.on_connect = self.on_connect
        self.client.on_message = lambda _client, _data, packet: self.inbox.put((packet, time.monotonic()))
        self.client.reconnect_delay_set(1, 1)
        if password:
            self.client.username_pw_set(vin, password)
        if url.scheme == "mqtts":
            self.client.tls_set(ca_file, cert_file, key_file)
        self.client.connect_async(url.hostname, url.port or (8883 if url.scheme == "mqtts" else 1883))
        self.client.loop_start()

    def on_connect(self, client, _data, _flags, reason, _properties=None):
        self.refusal = None if reason == 0 else "the broker refused the login: wrong VIN or password"
        client.socket().setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        client.subscribe([(self.base + topic, 0) for topic in list(self.topics)])

    def listen_to(self, *vins):
        """Hears the States of these vehicles, and of no others."""
        before, self.topics = self.topics, self.own_topics | {f"vehicle/{vin}/state" for vin in vins if vin}
        for topic in self.topics - before:
            self.client.subscribe(self.base + topic)
        for topic in before - self.topics:
            self.client.unsubscribe(self.base + topic)

    def envelope(self, **body):
        self.seq += 1
        return pb.Envelope(version=1, sender=self.vin, boot=self.boot, seq=self.seq, **body)

    def send(self, envelope, at):
        """A resend keeps its seq and takes a fresh time. At QoS 0, paho queues nothing while offline."""
        envelope.time_s = at + self.offset_s
        leaf = "state" if envelope.HasField("state") else "up"
        self.client.publish(f"{self.base}vehicle/{self.vin}/{leaf}", envelope.SerializeToString())

    def received(self):
        """Yields (kind, envelope) for each message that is to be believed."""
        while not self.inbox.empty():
            packet, at = self.inbox.get()
            try:
                envelope = pb.Envelope.FromString(packet.payload)
            except DecodeError:
                continue
            kind, topic = envelope.WhichOneof("body"), packet.topic[len(self.base) :]
            if envelope.version != 1 or (packet.retain and topic != "map"):
                continue
            # Another vehicle can write anything to its own topic, so there only its own State counts.
            if topic.endswith("/state"):
                if kind == "state" and topic == f"vehicle/{envelope.sender}/state":
                    yield kind, envelope
            elif topic == "map" or self.hear_manager(kind, envelope, at):
                yield kind, envelope

    def hear_manager(self, kind, envelope, at):
        """Step 1: follows the active manager and its clock. Returns whether the message is current."""
        active = kind == "heartbeat" and envelope.heartbeat.role == pb.ROLE_ACTIVE
        # Epochs come from wall clocks, so once the manager is lost, its successor's may be the lower.
        lost = at - self.heartbeat_at > MANAGER_LOST_S and envelope.boot != self.epoch
        if active and (envelope.boot > self.epoch or lost):
            self.epoch, self.low_s, self.high_s = envelope.boot, -math.inf, math.inf
        if envelope.boot != self.epoch or (kind == "heartbeat" and not active):
            return False
        drift_s, self.bounded_at = DRIFT * (at - self.bounded_at), at
        low_s, high_s = envelope.time_s - at, math.inf
        if kind == "pong":
            high_s = envelope.time_s - envelope.pong.sent_at_s + DRIFT * (at - envelope.pong.sent_at_s)
        self.low_s, self.high_s = max(self.low_s - drift_s, low_s), min(self.high_s + drift_s, high_s)
        # Bounds that cross mean that a clock has jumped, and only the newest sample holds.
        if self.low_s > self.high_s + 0.001:
            self.low_s, self.high_s = low_s, high_s
        if not self.offset_fixed:
            self.offset_s = (self.low_s + self.high_s) / 2 if self.synchronised else self.low_s
        is_current = at + self.low_s - envelope.time_s <= STALE_S
        if active and is_current:
            self.heartbeat_at = at
        return is_current

    def hears_manager(self, now):
        return now - self.heartbeat_at < STALE_S

    def clock_error_s(self, now):
        """A bound on how far its stamps are from the clock of the manager in office, whichever gave it its plan."""
        error_s = max(self.high_s - self.offset_s, self.offset_s - self.low_s, 0)
        return min(UNKNOWN_ERROR_S, error_s + DRIFT * max(0, now - self.bounded_at))

    @property
    def synchronised(self):
        return self.high_s < math.inf

    def close(self):
        self.client.disconnect()
        self.client.loop_stop()
