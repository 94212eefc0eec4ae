import { describe } from 'vitest';
import { startBroker } from '../../services/broker/live/broker.js';
import { accessSuite } from '../support/access-suite.js';
import { MOSQUITTO, startMosquitto } from '../support/brokers.js';
import { describeWith } from '../support/requires.js';

describe('access on the embedded broker', () =>
  accessSuite(({ folder }) => startBroker({ secrets: folder })));

describeWith('Mosquitto', MOSQUITTO, 'access on Mosquitto', () => accessSuite(startMosquitto));
