"""Drives a 1:10 car round examples/room.json from where it stands: python car.py VIN X Y HEADING [LAPS]"""

import math
import sys

from stand_in import StandIn

from paim import Vehicle

vin, x_m, y_m, heading_rad, *laps = sys.argv[1:]
car = StandIn(float(x_m), float(y_m), float(heading_rad))  # Put your own car here.
declared = {"base": "road", "watchdog": "fallback"}

try:
    # However this block ends, the car stops and others keep clear of it.
    with Vehicle(car, vin=vin, declared=declared, on_trip=print) as vehicle:
        vehicle.drive("random", laps=int(laps[0]) if laps else math.inf)
except KeyboardInterrupt:
    pass
