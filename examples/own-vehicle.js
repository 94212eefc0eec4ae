// Drives a vehicle with a body of your own through a running junction:
//   node examples/own-vehicle.js [BROKER_URL]
// Here the body is a bicycle model. On a test bed, `read` asks the localisation and `drive` sets the actuators.
import { VehicleClient } from 'paim';

const WHEELBASE_M = 2.7;

/** @type {import('paim').BodyState} */
let state;

/** @type {import('paim').Body & { isStandIn?: boolean }} */
const body = {
  isStandIn: true,
  enter: (start) => (state = start),
  read: () => state,
  drive({ accelerationMps2, steeringRad }, forS) {
    const speedMps = Math.max(0, state.speedMps + accelerationMps2 * forS);
    const distanceM = ((state.speedMps + speedMps) / 2) * forS;
    const turnRad = (distanceM * Math.tan(steeringRad)) / WHEELBASE_M;
    // The centre lies half a wheelbase ahead of the rear axle, so it also moves sideways in a turn.
    const sidewaysM = (turnRad * WHEELBASE_M) / 2;
    const midRad = state.headingRad + turnRad / 2;
    state = {
      xM: state.xM + distanceM * Math.cos(midRad) - sidewaysM * Math.sin(midRad),
      yM: state.yM + distanceM * Math.sin(midRad) + sidewaysM * Math.cos(midRad),
      headingRad: state.headingRad + turnRad,
      speedMps,
    };
  },
};

const vehicle = new VehicleClient({
  broker: process.argv[2] ?? 'mqtt://127.0.0.1:1883',
  approach: 'north',
  turn: 'left',
  body,
  park: true,
  onEvent: (event) => console.error(event),
});
// Whatever ends the program, the car stops and others keep clear of it.
for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => vehicle.stop());

try {
  const trip = await vehicle.drive();
  console.log(vehicle.vin, trip);
  // It has parked. A real car is still there, and stays an obstacle until `paim clear`.
  if (trip.completed && body.isStandIn) vehicle.leave();
  else await vehicle.stop();
} catch (error) {
  console.error(error.message);
  process.exitCode = 1;
}
