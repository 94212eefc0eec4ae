"""A policy of your own: serve the platoon at the front of the longest queue first.

    paim simulate --policy examples/longest_queue.py

It is the rule of longest-queue.js, and gives the same run.
"""

from paim.policy import Candidate, View, serve

# Vehicles that can reach the line within this time count as queued.
QUEUED_WITHIN_S = 10


def longest_queue(view: View) -> list[Candidate]:
    def queued(lane: list[Candidate]) -> int:
        return sum(vehicle["earliestS"] < view["nowS"] + QUEUED_WITHIN_S for vehicle in lane)

    lanes = sorted(view["lanes"], key=queued, reverse=True)
    return [vehicle for lane in lanes for vehicle in lane if vehicle["platoon"] == lane[0]["platoon"]]


if __name__ == "__main__":
    serve(longest_queue)
