// Drives a 1:18 model car through a running junction:
//   npm start -- examples/lab.json
//   node examples/scale-model.js [BROKER_URL]
// Every length here is in the lab's own metres. `ModelCar` stands in for your car and your motion capture.
import { VehicleClient } from 'paim';

const SCALE = 18;
const WHEELBASE_M = 2.7 / SCALE;
const MOTOR_LAG_S = 0.25;
const SERVO_LAG_S = 0.15;
const NOISE = 0.002;
const STEP_S = 0.01;

/** Evenly spread, with a standard deviation of NOISE. */
const noise = () => (2 * Math.random() - 1) * Math.sqrt(3) * NOISE;

/** @implements {import('paim').Body} */
class ModelCar {
  isStandIn = true;
  accelerationMps2 = 0;
  steeringRad = 0;

  /** A real car has been put near this place by hand, and stands still. This one is 25 mm off. */
  enter({ xM, yM, headingRad }) {
    const asideM = 0.025;
    this.xM = xM - asideM * Math.sin(headingRad);
    this.yM = yM + asideM * Math.cos(headingRad);
    this.headingRad = headingRad;
    this.speedMps = 0;
  }

  /** Ask your motion capture here. */
  read() {
    const { xM, yM, headingRad, speedMps } = this;
    return { xM: xM + noise(), yM: yM + noise(), headingRad, speedMps: speedMps + noise() };
  }

  /** Send the command to your motor and servo here. */
  drive(command, forS) {
    for (let step = 0; step < Math.round(forS / STEP_S); step++) {
      this.accelerationMps2 += ((command.accelerationMps2 - this.accelerationMps2) * STEP_S) / MOTOR_LAG_S;
      this.steeringRad += ((command.steeringRad - this.steeringRad) * STEP_S) / SERVO_LAG_S;
      this.speedMps = Math.max(0, this.speedMps + this.accelerationMps2 * STEP_S);
      const aheadM = this.speedMps * STEP_S;
      const turnRad = (aheadM * Math.tan(this.steeringRad)) / WHEELBASE_M;
      const leftM = (turnRad * WHEELBASE_M) / 2;
      this.xM += aheadM * Math.cos(this.headingRad) - leftM * Math.sin(this.headingRad);
      this.yM += aheadM * Math.sin(this.headingRad) + leftM * Math.cos(this.headingRad);
      this.headingRad += turnRad;
    }
  }
}

const body = new ModelCar();
const vehicle = new VehicleClient({
  broker: process.argv[2] ?? 'mqtt://127.0.0.1:1883',
  approach: 'south',
  turn: 'left',
  body,
  scale: SCALE,
  park: true,
  // The junction's centre is 4.2 m and 4.5 m from the lab's origin, and its east points along the lab's y axis.
  placement: { xM: 4.2, yM: 4.5, rotationRad: Math.PI / 2 },
  declared: {
    accelerationLagS: MOTOR_LAG_S,
    steeringLagS: SERVO_LAG_S,
    jerkLimitMps3: 2,
    positionNoiseM: NOISE,
    speedNoiseMps: NOISE,
  },
  onEvent: (event) => console.error(JSON.stringify(event)),
});
// Whatever ends the program, the car stops and others keep clear of it.
for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => vehicle.stop());

try {
  const trip = await vehicle.drive();
  console.log(JSON.stringify(trip));
  // It has parked. A real car is still there, and stays an obstacle until `paim clear`.
  if (trip.completed && body.isStandIn) vehicle.leave();
  else await vehicle.stop();
} catch (error) {
  console.error(error.message);
  process.exitCode = 1;
}
